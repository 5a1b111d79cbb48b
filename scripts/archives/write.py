"""Writes a PCP archive with libpcp_import, from the lines of JSON that write.ts sends."""
import json
import sys

import cpmapi
from pcp import pmapi, pmi

header = json.loads(sys.stdin.readline())
archive = pmi.pmiLogImport(sys.argv[1])
archive.pmiSetHostname(header["host"])
archive.pmiSetTimezone(header["zone"])
# PCP 7 has dropped pmiHighResWrite, and its pmiWrite takes nanoseconds where that of PCP 6 takes microseconds.
write_nanoseconds = archive.pmiHighResWrite if hasattr(pmi.LIBPCP_IMPORT, "pmiHighResWrite") else archive.pmiWrite

indoms, numbers = {}, {}
for item, (name, metric) in enumerate(header["metrics"].items()):
    indoms[name] = archive.pmiInDom(245, metric["indom"]) if "indom" in metric else cpmapi.PM_INDOM_NULL
    units, _ = pmapi.pmContext.pmParseUnitsStr(metric.get("units", ""))
    kind = getattr(cpmapi, "PM_TYPE_" + metric.get("type", "u64").upper())
    semantics = getattr(cpmapi, "PM_SEM_" + metric.get("semantics", "counter").upper())
    archive.pmiAddMetric(name, archive.pmiID(245, 0, item), kind, indoms[name], semantics, units)

for line in sys.stdin:
    sample = json.loads(line)
    if sample == "gap":
        archive.pmiPutMark()
        continue
    for name, values in sample["values"].items():
        known = numbers.setdefault(indoms[name], {})
        for instance, value in values.items():
            if instance and instance not in known:
                known[instance] = len(known)
                archive.pmiAddInstance(indoms[name], instance, known[instance])
            archive.pmiPutValue(name, instance, str(value))
    seconds, microseconds = divmod(round(sample["time"] * 1e6), 1000000)
    write_nanoseconds(seconds, microseconds * 1000)
archive.pmiEnd()
