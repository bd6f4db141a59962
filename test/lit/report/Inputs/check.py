"""Checks the JSON report of chain.p4."""

import json
import sys

with open(sys.argv[1]) as file:
    report = json.load(file)
routes, hops = sorted(report["tables"], key=lambda table: -table["size"])
assert (routes["name"], routes["size"], len(routes["stages"])) == ("I.routes", 40000, 2)
assert routes["stages"][-1] < hops["stages"][0] < report["stages"]
assert report["stages_lower_bound"] == report["stages"]
assert report["latency_cycles"] == sum(each["latency_cycles"] for each in report["pipelines"]) > 24

tcam = next(each for each in report["resources"] if each["name"] == "tcam")
assert (tcam["per_stage"], sum(tcam["used"])) == (16, 20)
link = report["critical_path"][0]
assert (link["from"], link["kind"]) == ("I.routes", "match") and "hop" in link["cause"]

ingress = report["pipelines"][0]
slices = [each for container in ingress["containers"] for each in container["slices"]]
assert sum(each["bits"] for each in slices if each["field"].endswith("h.address")) == 32
start = ingress["parser_states"][0]
assert start["lookup"] == "packet[0..15]"
assert (start["rows"][0]["value"], start["rows"][0]["next"]) == ("1234", "inner")
