// Reads every record of an archive and does nothing with it: the least that a client of libpcp can cost.
#include <cstdio>

#include "../../native/pmapi/pcp.h"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  pmapi::check(pmNewContext(PM_CONTEXT_ARCHIVE, argv[1]));
  long records = 0;
  int status;
  for (pmHighResResult* result; (status = pmFetchHighResArchive(&result)) >= 0; records++) pmapi::freeResult(result);
  std::printf("%ld\n", records);
  return status != PM_ERR_EOL;
}
