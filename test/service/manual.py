# RUN: %unittest %s
"""The commands of docs/service.md. Each server gets a free port on loopback in place of its own."""

import re
import shlex
import shutil
import unittest

import common
from common import ROOT, output_of
from replicas import Replica

DEFAULT_PORT = "50051"


class Manual(common.ServiceTest):
    def setUp(self):
        self.home = self.folder()
        self.addresses = {}
        for folder in ("examples", "proto"):
            (self.home / folder).symlink_to(ROOT / folder)
        shutil.copy(ROOT / "examples/router/router.p4", self.home)
        (self.home / "token").write_text("a-token-for-the-manual\n")
        output_of("openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=server",
                  "-keyout", "server.key", "-out", "server.pem", cwd=self.home)
        shutil.copy(self.home / "server.pem", self.home / "ca.pem")

    def serve(self, command):
        words = shlex.split(command.replace("&", ""), comments=True)[1:]
        port = DEFAULT_PORT
        if words[:1] == ["--listen"]:
            port, words = words[1].split(":")[1], words[2:]
        flags = [word if word.startswith("-") else str(self.home / word) for word in words]
        self.addresses[port] = self.enterContext(Replica("--workers=1", *flags)).address

    def shell(self, commands):
        commands = re.sub(r"^braid-client (?!.*--server)",
                          rf"\g<0>--server 127.0.0.1:{DEFAULT_PORT} ", commands, flags=re.M)
        commands = re.sub(r"127\.0\.0\.1:(\d+)", lambda found: self.addresses[found[1]], commands)
        done = common.run("env", f"TMPDIR={self.home}", "sh", "-ec", commands, cwd=self.home)
        self.assertEqual(done.returncode, 0, (commands, done.stderr))

    def test_every_block(self):
        page = (ROOT / "docs/service.md").read_text()
        for block in re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S):
            # Debian 12 does not have it.
            if block.startswith("grpcurl") and not shutil.which("grpcurl"):
                continue
            others = ""
            for line in block.splitlines(keepends=True):
                if loop := re.fullmatch(r"for port in (.*); do (braid-server .*) done\n", line):
                    for port in loop[1].split():
                        self.serve(loop[2].replace("$port", port))
                elif line.startswith("braid-server"):
                    self.serve(line)
                else:
                    others += line
            self.shell(others)
        self.assertEqual((self.home / "router.braid").read_bytes(),
                         output_of("braidc", "router.p4", "-o", "-", cwd=self.home))


if __name__ == "__main__":
    unittest.main()
