# RUN: %unittest %s
"""TLS, client certificates, tokens, and what the log leaves out."""

import json
import unittest

from common import TINY, Code, ServiceTest, braid, check_of, output_of, run

TOKEN = "correct-horse-battery"


class Access(ServiceTest):
    def setUp(self):
        self.home = self.folder()
        (self.home / "token").write_bytes(b"\xef\xbb\xbf" + TOKEN.encode() + b"\r\n")
        (self.home / "wrong-token").write_text(TOKEN + "x")

    def certify(self, name, authority=None):
        """Makes NAME.pem and NAME.key, and gives the flags that name them."""
        flags = "-x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1".split()
        flags += ["-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.pem"]
        if authority:
            flags += ["-CA", f"{authority}.pem", "-CAkey", f"{authority}.key"]
            flags += ["-addext", f"subjectAltName=IP:127.0.0.1,DNS:{name}.test"]
        output_of("openssl", "req", *flags, cwd=self.home)
        return ["--tls-cert", self.home / f"{name}.pem", "--tls-key", self.home / f"{name}.key"]

    def client(self, replica, *flags):
        command = ["braid-client", "-", "--check", "--server", replica.address, *flags]
        return run(*command, input=TINY.encode(), cwd=self.home)

    def assert_refused(self, replica, *flags):
        served = replica.metric("braid_requests_total", 'code="OK"')
        self.assertEqual(self.client(replica, *flags, "--timeout=1").returncode, 1)
        self.assertEqual(replica.metric("braid_requests_total", 'code="OK"'), served)

    def test_tls_with_a_token(self):
        self.certify("ca")
        replica, _ = self.start(*self.certify("server", "ca"), "--token-file", self.home / "token")
        tls, token = "--tls-ca=ca.pem", "--token-file=token"
        self.assertEqual(self.client(replica, tls, token).returncode, 0)
        self.assertEqual(self.client(replica, tls, token, "--tls-name=server.test").returncode, 0)
        self.assertIn(b"token is missing or wrong", self.client(replica, tls).stderr)
        self.assert_refused(replica, tls, "--token-file=wrong-token")
        self.assert_refused(replica, tls, token, "--tls-name=other.test")
        self.assert_refused(replica, token)

    def test_client_certificates(self):
        self.certify("ca")
        self.certify("other-ca")
        replica, _ = self.start(*self.certify("server", "ca"), "--client-ca", self.home / "ca.pem")
        tls, member = "--tls-ca=ca.pem", self.certify("member", "ca")
        self.assertEqual(self.client(replica, tls, *member).returncode, 0)
        self.assert_refused(replica, tls)
        self.assert_refused(replica, tls, *self.certify("stranger", "other-ca"))
        self.assert_refused(replica, "--tls-ca=other-ca.pem", *member)

    def test_the_log_holds_no_token_and_no_source(self):
        replica, stub = self.start("--token-file", self.home / "token")
        request = check_of("#error unpublished\n")
        request.files[0].path = "unpublished.p4"
        reply = stub.Compile(request, metadata=[("authorization", "Bearer " + TOKEN)])
        self.assertEqual(reply.outcome, braid.OUTCOME_BAD_INPUT)
        # The cache has the answer now, and does not give it out either.
        for header in ["", TOKEN, "Bearer " + TOKEN[:-1]]:
            metadata = [("authorization", header)]
            self.assert_fails(Code.UNAUTHENTICATED, "", stub.Compile, request, metadata=metadata)

        self.assertNotIn("horse", replica.log())
        self.assertNotIn("unpublished", replica.log())
        for line in replica.log().splitlines():
            self.assertRegex(json.loads(line)["time"], r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$")
        codes = [event["code"] for event in replica.events("request")]
        self.assertEqual(codes, ["OK"] + ["UNAUTHENTICATED"] * 3)

    def test_the_server_refuses_unsafe_or_wrong_flags(self):
        (self.home / "empty").write_text("\n")
        for flags, text in [
            (["--listen=0.0.0.0:0"], b"--allow-insecure"),
            (["--token-file=empty"], b"must hold one word"),
            (["--token-file=absent"], b"absent"),
            (["--tls-cert=token"], b"not a PEM file"),
        ]:
            done = run("braid-server", "--listen=127.0.0.1:0", *flags, cwd=self.home)
            self.assertEqual(done.returncode, 2)
            self.assertIn(text, done.stderr)
        mismatched = self.certify("one")[:2] + self.certify("two")[2:]
        done = run("braid-server", "--listen=127.0.0.1:0", *mismatched)
        self.assertEqual(done.returncode, 1)
        self.assertIn(b"the key not that of the certificate", done.stderr)


if __name__ == "__main__":
    unittest.main()
