"""fetch-steps.py AGENT_PID METRIC... <STEPS: a client that only fetches, and so causes no reading for instance names.

STEPS is a JSON list. Each step may `run` a script and choose `only` one instance, and then makes its `fetches`.
It makes them again, for up to `rounds` in all, until the agent's event loop sleeps through many of them.
"""
import json
import re
import subprocess
import sys

from pcp import pmapi


def event_loop_switches():
    with open(f"/proc/{agent}/task/{agent}/status") as status:
        return re.findall(r"ctxt_switches:\s*(\d+)", status.read())


def values_of(result, position):
    if result.contents.get_numval(position) < 0:
        return context.pmErrStr(result.contents.get_numval(position))
    kind = descriptors[position].contents.type
    items = [result.contents.get_vlist(position, at) for at in range(result.contents.get_numval(position))]
    return [context.pmExtractValue(result.contents.get_valfmt(position), item, kind, kind).dref(kind) for item in items]


def fetch_round(fetches):
    slept = 0
    for _ in range(fetches):
        before = event_loop_switches()
        result = context.pmFetch(pmids)
        slept += event_loop_switches() == before
    return result, slept > fetches / 3


def take(step):
    if "run" in step:
        subprocess.run(["bash", "-euc", step["run"]], check=True, stdout=sys.stderr)
    if "only" in step:
        context.pmDelProfile(descriptors[0], None)
        context.pmAddProfile(descriptors[0], context.pmLookupInDom(descriptors[0], step["only"]))
    for _ in range(step.get("rounds", 1)):
        result, is_from_addon = fetch_round(step.get("fetches", 1))
        if is_from_addon:
            break
    values = {name: values_of(result, position) for position, name in enumerate(names)}
    return {"values": values, "isFromAddon": is_from_addon}


agent, *names = sys.argv[1:]
context = pmapi.pmContext()
pmids = context.pmLookupName(names)
descriptors = context.pmLookupDescs(pmids)
print(json.dumps([take(step) for step in json.load(sys.stdin)], default=str))
