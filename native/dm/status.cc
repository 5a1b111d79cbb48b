#include "dm/status.h"

#include <libdevmapper.h>

#include <memory>

#include "dm/control.h"

namespace dm {
namespace {

class Fields {
 public:
  explicit Fields(Napi::Env env) : object(Napi::Object::New(env)) {}

  void count(const char* name, uint64_t value) { object[name] = Napi::BigInt::New(object.Env(), value); }
  void flag(const char* name, bool value) { object[name] = value; }
  void text(const char* name, const char* value) { object[name] = value != nullptr ? value : ""; }

  template <typename Leg>
  void health(const char* name, const Leg* legs, uint32_t legCount) {
    std::string letters;
    for (uint32_t index = 0; index < legCount; index++) letters += static_cast<char>(legs[index].health);
    text(name, letters.c_str());
  }

  Napi::Object object;
};

void describe(const dm_status_thin& status, Fields& fields) {
  fields.count("mappedSectors", status.mapped_sectors);
  fields.count("highestSector", status.highest_mapped_sector);
}

void describe(const dm_status_thin_pool& status, Fields& fields) {
  fields.count("transactionId", status.transaction_id);
  fields.count("usedMetadataBlocks", status.used_metadata_blocks);
  fields.count("totalMetadataBlocks", status.total_metadata_blocks);
  fields.count("usedDataBlocks", status.used_data_blocks);
  fields.count("totalDataBlocks", status.total_data_blocks);
  fields.flag("readOnly", status.read_only);
  fields.flag("outOfDataSpace", status.out_of_data_space);
  fields.flag("needsCheck", status.needs_check);
  fields.flag("errorIfNoSpace", status.error_if_no_space);
  fields.flag("ignoresDiscards", status.discards == DM_THIN_DISCARDS_IGNORE);
  fields.flag("passesDiscards", status.discards == DM_THIN_DISCARDS_PASSDOWN);
}

void describe(const dm_status_cache& status, Fields& fields) {
  fields.count("metadataBlockSectors", status.metadata_block_size);
  fields.count("usedMetadataBlocks", status.metadata_used_blocks);
  fields.count("totalMetadataBlocks", status.metadata_total_blocks);
  fields.count("blockSectors", status.block_size);
  fields.count("usedBlocks", status.used_blocks);
  fields.count("dirtyBlocks", status.dirty_blocks);
  fields.count("totalBlocks", status.total_blocks);
  fields.count("readHits", status.read_hits);
  fields.count("readMisses", status.read_misses);
  fields.count("writeHits", status.write_hits);
  fields.count("writeMisses", status.write_misses);
  fields.count("demotions", status.demotions);
  fields.count("promotions", status.promotions);
  fields.flag("writeback", status.feature_flags & DM_CACHE_FEATURE_WRITEBACK);
  fields.flag("writethrough", status.feature_flags & DM_CACHE_FEATURE_WRITETHROUGH);
  fields.flag("passthrough", status.feature_flags & DM_CACHE_FEATURE_PASSTHROUGH);
  fields.flag("readOnly", status.read_only);
  fields.flag("needsCheck", status.needs_check);
}

void describe(const dm_status_snapshot& status, Fields& fields) {
  fields.count("usedSectors", status.used_sectors);
  fields.count("totalSectors", status.total_sectors);
  fields.count("metadataSectors", status.metadata_sectors);
}

void describe(const dm_status_raid& status, Fields& fields) {
  fields.count("inSync", status.insync_regions);
  fields.count("total", status.total_regions);
  fields.count("mismatches", status.mismatch_count);
  fields.text("level", status.raid_type);
  fields.text("legs", status.dev_health);
  fields.text("action", status.sync_action);
}

void describe(const dm_status_mirror& status, Fields& fields) {
  fields.count("inSync", status.insync_regions);
  fields.count("total", status.total_regions);
  fields.health("legs", status.devs, status.dev_count);
  fields.health("logs", status.logs, status.log_count);
}

template <typename Status>
Napi::Value parseWith(int (*parse)(dm_pool*, const char*, Status**), Napi::Env env, const std::string& text) {
  silenceLibrary();
  const std::unique_ptr<dm_pool, decltype(&dm_pool_destroy)> memory(dm_pool_create("status", 512), dm_pool_destroy);
  Status* status = nullptr;
  if (!memory || !parse(memory.get(), text.c_str(), &status)) return env.Undefined();
  Fields fields(env);
  describe(*status, fields);
  return fields.object;
}

}  // namespace

Napi::Value parseStatus(Napi::Env env, const std::string& type, const std::string& status) {
  if (type == "thin") return parseWith(dm_get_status_thin, env, status);
  if (type == "thin-pool") return parseWith(dm_get_status_thin_pool, env, status);
  if (type == "cache") return parseWith(dm_get_status_cache, env, status);
  if (type == "snapshot") return parseWith(dm_get_status_snapshot, env, status);
  if (type == "raid") return parseWith(dm_get_status_raid, env, status);
  if (type == "mirror") return parseWith(dm_get_status_mirror, env, status);
  throw Napi::TypeError::New(env, "libdevmapper has no parser for " + type);
}

}  // namespace dm
