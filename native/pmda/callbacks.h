#pragma once

#include "pmda/bridge.h"
#include "pmda/pcp.h"

namespace pmda {

// Routes each of pmcd's requests to `bridge`, which must live as long as the process.
void setCallbacks(pmdaInterface& dispatch, Bridge& bridge);

}  // namespace pmda
