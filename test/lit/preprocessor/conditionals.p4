// RUN: braidc -E %s | FileCheck %s --implicit-check-not=wrong

#define TWO 2
#define HAS_TWO defined(TWO)

// CHECK: arithmetic
#if 1 + TWO * 3 == 7 && (1 << 4) >> 2 == 0x4 && 010 == 8 && -7 / 2 == -3 && (5 ^ 1 | 2 & 3) == 6
arithmetic
#endif

// CHECK: signs
#if -1 < 0 && !(-1 < 0u) && ~0 == -1 && (0 ? 1 : 2) >= 2
signs
#endif

// CHECK: lazy
#if 0 && 1 / 0
wrong
#elif defined TWO && HAS_TWO && !defined(THREE) && !THREE || 1 % 0
lazy
#elif 1 / 0
wrong
#else
wrong
#endif

// CHECK: skipped
#ifndef TWO
wrong: it's "not closed
#  if 1
#    error wrong
#  else
#    unknown
#  endif
/*
#else
*/
#else // a comment
skipped
#endif TWO

#undef TWO
#ifdef TWO
wrong
#endif
