# RUN: %unittest %s
"""braid-client gives the bytes, messages and exit status of braidc."""

import os
import shutil
import unittest

from common import MTAG, TINY, ServiceTest, output_of, run
from replicas import ROOT, Replica


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


class Client(ServiceTest):
    def setUp(self):
        self.replica, _ = self.start()
        self.sources = self.folder() / "sources"
        shutil.copytree(MTAG, self.sources, ignore=shutil.ignore_patterns("__pycache__"))

    def write(self, name, text):
        path = self.sources / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())

    def assert_same(self, status, *flags, input=b""):
        results = []
        for tool in [["braidc"], ["braid-client", "--server", self.replica.address]]:
            folder = shutil.copytree(self.sources, self.folder() / "work")
            done = run(*tool, *flags, cwd=folder, input=input)
            results.append((done.returncode, done.stderr, done.stdout, files_in(folder)))
        self.assertEqual(results[0][0], status, results[0][1])
        for local, remote in zip(*results):
            self.assertEqual(local, remote)

    def test_outputs(self):
        self.assert_same(0, "mtag_psa.p4", "--emit=p4", "-g", "--p4runtime-files=i.txtpb,i.bin")
        self.assert_same(0, "mtag_p4_14.p4", "--std=p4-14", "--emit=p4", "-o", "out.mlirbc")
        bytecode = output_of("braidc", MTAG / "mtag.npl", "--emit=npl", "--bytecode")
        self.assert_same(0, "-", "--emit=pipe", input=bytecode)
        self.assert_same(1, "-", "--emit=pipe", input=bytecode[:1000])
        self.assert_same(0, "-", "-E", input=TINY.encode())
        self.assert_same(2, "mtag_psa.p4", "--emit=npl")

    def test_configs(self):
        program = "mtag_p4_14.p4"
        for source in [program, "mtag_psa.p4", "mtag.npl"]:
            self.assert_same(0, source, "--report=r.json", "--report=r.html")
        self.assert_same(0, program, "-O0", "--target=rmt12", "--placer=ffd", "--objective=power")
        self.assert_same(0, program, "--emit=tdg", "-o", "graph.dot", "--verify-each")
        self.assert_same(2, program, "--placer=unknown")

    def test_chip_and_placement_files(self):
        program = "mtag_p4_14.p4"
        chip = (ROOT / "targets/asic-sim/chips/rmt12.textproto").read_text()
        self.write("own.chip", chip)
        self.write("short.chip", chip.replace("\nstages: 12", "\nstages: 1"))
        problem = output_of("braidc", MTAG / program, "--target=rmt12", "--emit=problem")
        self.write("given.json", output_of("braid-place", "solve", "-", input=problem))
        self.assert_same(0, program, "--target=own.chip", "--placement=given.json", "-MD")
        self.assert_same(3, program, "--target=short.chip", "--report=why.json")
        for flag in ["--target=absent", "--target=absent.chip", "--placement=absent.json"]:
            self.assert_same(1, program, flag)

    def test_includes_follow_macros_and_conditions(self):
        self.write("app/main.p4", '#include <v1model.p4>\n#include NAME\n#include "../up.p4"\n')
        self.write("lib/a.p4", '#ifdef WANTED\n#include "b.p4"\n#else\n#include "no.p4"\n#endif\n')
        self.write("lib/b.p4", b"\xef\xbb\xbfheader b { bit<8> f; }\r\n")
        self.write("up.p4", TINY)
        flags = ["app/main.p4", "-Ilib", "-DNAME=<a.p4>", "-DWANTED"]
        self.assert_same(0, *flags, "-E", "-o", "out.i", "-MD", "-MP")
        self.assert_same(1, *flags, "-UWANTED", "--check")
        self.assert_same(0, "-", "--check", input=f'#include "{self.sources}/up.p4"'.encode())

    def test_messages(self):
        latin1 = os.fsdecode(b"caf\xe9 \xee\xbe\x80.p4")
        self.write(latin1, b"#warning d\xe9j\xe0\nconst bit<8> a = b; // \xff\nconst bit<8> c = d;")
        self.assert_same(1, latin1, "--check")
        self.assert_same(1, latin1, "--check", "--diagnostics=json", "--max-errors=1")
        self.assert_same(1, latin1, "--check", "--Werror=directive")
        self.assert_same(1, latin1, "--check", "--Wdisable")
        self.assert_same(1, "absent.p4")

    def test_a_reply_past_the_default_limit_of_grpc(self):
        self.write("large.p4", ("n" * 1000 + "\n") * 6000)
        self.assert_same(0, "large.p4", "-E", "-o", "large.i")

    def test_time_phases_uses_the_stream(self):
        flags = ["mtag_psa.p4", "--emit=p4"]
        client = ["braid-client", "--server", self.replica.address, "--time-phases"]
        done = run(*client, *flags, "--p4runtime-files=a.bin,b.json", cwd=self.sources)
        self.assertIn(b"ms  front end", done.stderr)
        local = run("braidc", *flags, "--p4runtime-files=c.bin,d.json", cwd=self.sources)
        self.assertEqual(done.stdout, local.stdout)
        files = {str(name): content for name, content in files_in(self.sources).items()}
        self.assertEqual((files["a.bin"], files["b.json"]), (files["c.bin"], files["d.json"]))

    def test_failed_calls(self):
        client = ["braid-client", "mtag_psa.p4", "--server"]
        done = run(*client, self.replica.address, "--placer=exec:true", cwd=self.sources)
        self.assertEqual(done.returncode, 2)
        self.assertIn(b"no `exec:` placers", done.stderr)
        done = run(*client, "localhost", cwd=self.sources)
        self.assertEqual(done.returncode, 2)
        self.assertIn(b"is not HOST:PORT", done.stderr)

    def test_neither_end_needs_a_flag(self):
        try:
            replica = self.enterContext(Replica(defaults=True))
        except ChildProcessError as error:
            self.assertIn("cannot listen on 127.0.0.1:50051", str(error))
            self.skipTest("the default port is taken")
        self.assertEqual(replica.address, "127.0.0.1:50051")
        self.assertEqual(run("braid-client", MTAG / "mtag_psa.p4", "--check").returncode, 0)


if __name__ == "__main__":
    unittest.main()
