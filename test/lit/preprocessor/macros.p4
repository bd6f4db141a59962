// RUN: braidc -E %s -DFROM_FLAG=7 -D BARE '-DTWICE(x)=x x' -DGONE -UGONE \
// RUN:   | FileCheck %s --match-full-lines

#define WIDTH 8
#define RANGE 3:3
#define LONG first \
             second
// CHECK: object bit<8> x[3:3] first second "WIDTH" 8w0xff 16'42
object bit<WIDTH> x[RANGE] LONG "WIDTH" 8w0xff 16'42

// CHECK: flags 7 1 a a GONE
flags FROM_FLAG BARE TWICE(a) GONE

#define ADD(a, b) ((a) + (b))
#define NOT_A_CALL (x)
// CHECK: calls ((((1) + (2))) + (f(3, 4))) ADD ; (x)
calls ADD(ADD(1, 2),
          f(3, 4)) ADD ; NOT_A_CALL

#define SELF SELF + 1
#define PING PONG
#define PONG PING
#define ID(x) x
// CHECK: recursion SELF + 1 PING SELF + 1 ID(2)
recursion SELF PING ID(SELF) ID(ID)(2)

#define CALLEE ADD
// CHECK: rescan ((5) + (6))
rescan CALLEE(5, 6)

#define CAT(a, b) a ## b
#define EXPANDED_CAT(a, b) CAT(a, b)
#define CAT3(a, b, c) a ## b ## c
#define FIELD(name) hdr.##name
// CHECK: paste WIDTHw1 8w1 8 b ac hdr.ttl
paste CAT(WIDTH, w1) EXPANDED_CAT(WIDTH, w1) CAT(WID, TH) CAT(, b) CAT3(a, , c) FIELD(ttl)

#define QUOTE(x) #x
// CHECK: stringize "WIDTH + \"a\\n\"" ""
stringize QUOTE(WIDTH   + "a\n") QUOTE()

#define LOG(format, ...) log(format, ## __VA_ARGS__)
#define LIST(items...) {items}
// CHECK: variadic log(a) log(a, 1, 2) {1, 2} {}
variadic LOG(a) LOG(a, 1, 2) LIST(1, 2) LIST()

#define HERE __LINE__
// CHECK: line [[@LINE+1]] "{{.*}}macros.p4"
line HERE __FILE__

#define PLUS +
// CHECK: apart + +
apart +PLUS
// CHECK: splice joined
splice joi\
ned // and a comment that goes on \
swallowed
// CHECK-NOT: swallowed
// CHECK: end
end
