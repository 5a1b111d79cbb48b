#include "dm/table.h"

#include <algorithm>
#include <cstring>

namespace dm {
namespace {

bool consistsOf(std::string_view text, const char* characters) {
  return !text.empty() && text.find_first_not_of(characters) == std::string_view::npos;
}

// A key is hex digits, "-" for none, or ":BYTES:TYPE:DESCRIPTION" where it is in the keyring.
std::string describeKey(std::string_view key) {
  if (key == "-") return "dm-crypt:0";
  if (consistsOf(key, "0123456789abcdefABCDEF")) return "dm-crypt:" + std::to_string(key.size() / 2);
  if (key.substr(0, 1) != ":") return {};
  const auto bytes = key.substr(1, key.find(':', 1) - 1);
  return bytes.size() <= 4 && consistsOf(bytes, "0123456789") ? "keyring:" + std::string(bytes) : std::string();
}

}  // namespace

std::string withoutKey(std::string_view cryptTable) {
  const size_t cipherEnd = cryptTable.find(' ');
  if (cipherEnd == std::string_view::npos) return {};
  const size_t keyEnd = cryptTable.find(' ', cipherEnd + 1);
  if (keyEnd == std::string_view::npos) return {};
  const std::string key = describeKey(cryptTable.substr(cipherEnd + 1, keyEnd - cipherEnd - 1));
  if (key.empty()) return {};
  return std::string(cryptTable.substr(0, cipherEnd + 1)).append(key).append(cryptTable.substr(keyEnd));
}

std::string describeTable(dm_task* task, const std::vector<std::string>& keylessTypes) {
  dm_info info{};
  dm_task_get_info(task, &info);
  std::string text = info.read_only ? "ro" : "rw";
  if (info.inactive_table) text.append(" inactive");
  void* next = nullptr;
  do {
    uint64_t start = 0, length = 0;
    char *type = nullptr, *parameters = nullptr;
    next = dm_get_next_target(task, next, &start, &length, &type, &parameters);
    if (type == nullptr || parameters == nullptr) continue;
    const bool isCrypt = std::strcmp(type, "crypt") == 0;
    const bool isKeyless = !isCrypt && std::find(keylessTypes.begin(), keylessTypes.end(), type) != keylessTypes.end();
    text.append(1, '\n').append(std::to_string(length)).append(1, ' ').append(type).append(1, ' ');
    if (isKeyless) text.append(parameters);
    if (isCrypt) text.append(withoutKey(parameters));
    if (!isKeyless) explicit_bzero(parameters, std::strlen(parameters));
  } while (next != nullptr);
  return text;
}

}  // namespace dm
