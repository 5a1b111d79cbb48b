// meter WARM_UP ROUNDS SUBJECT...: prints each subject's median time in milliseconds, and how much it returned.
// The subjects take turns, so that a machine that slows down slows them all. A subject is one of:
//   fetch:METRIC,...  one fetch through pmcd, of names or PMIDs
//   stats             the bare ioctls: a device list, then @stats_list and @stats_print for each device
//   status:PREFIX     the bare status ioctl of each device whose name starts so
//   io                one read of each device, so that no counter stands still
#include <fcntl.h>
#include <linux/dm-ioctl.h>
#include <pcp/pmapi.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <functional>
#include <iostream>
#include <sstream>
#include <vector>

namespace {

using Subject = std::function<size_t()>;

struct Device {
  uint64_t number;
  std::string name;
};

void require(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("failed: " + what);
}

const char* call(std::vector<uint64_t>& buffer, unsigned long command, uint64_t device, const char* message = nullptr) {
  static const int control = open("/dev/mapper/control", O_RDWR);
  auto& header = *reinterpret_cast<dm_ioctl*>(buffer.data()) = {};
  header.version[0] = DM_VERSION_MAJOR;
  header.data_size = buffer.size() * sizeof(uint64_t);
  header.data_start = sizeof header;
  header.flags = DM_NOFLUSH_FLAG;
  header.dev = device;
  char* data = reinterpret_cast<char*>(buffer.data()) + sizeof header;
  if (message != nullptr) std::strcpy(static_cast<char*>(std::memset(data, 0, 8)) + 8, message);
  require(ioctl(control, command, &header) == 0 && (header.flags & DM_BUFFER_FULL_FLAG) == 0, "an ioctl");
  return data;
}

template <typename Visit>
size_t forEachDevice(Visit visit) {
  static std::vector<uint64_t> buffer(1 << 15);
  size_t count = 0;
  for (const char* at = call(buffer, DM_LIST_DEVICES, 0);; count++) {
    const auto& entry = *reinterpret_cast<const dm_name_list*>(at);
    visit(entry);
    if (entry.next == 0) return count + 1;
    at += entry.next;
  }
}

std::vector<Device> listDevices(const std::string& prefix) {
  std::vector<Device> devices;
  forEachDevice([&](const dm_name_list& entry) {
    if (std::string(entry.name).rfind(prefix, 0) == 0) devices.push_back({entry.dev, entry.name});
  });
  return devices;
}

Subject bareStats() {
  return [buffer = std::vector<uint64_t>(128)]() mutable {
    return forEachDevice([&](const dm_name_list& entry) {
      call(buffer, DM_TARGET_MSG, entry.dev, "@stats_list");
      call(buffer, DM_TARGET_MSG, entry.dev, "@stats_print 0");
    });
  };
}

Subject bareStatus(const std::string& prefix) {
  return [devices = listDevices(prefix), buffer = std::vector<uint64_t>(128)]() mutable {
    for (const Device& device : devices) call(buffer, DM_TABLE_STATUS, device.number);
    return devices.size();
  };
}

Subject readEach() {
  std::vector<int> files;
  for (const Device& device : listDevices("")) {
    files.push_back(open(("/dev/dm-" + std::to_string(minor(device.number))).c_str(), O_RDONLY | O_DIRECT));
  }
  return [files] {
    alignas(4096) static char block[4096];
    for (const int file : files) require(pread(file, block, sizeof block, 0) == sizeof block, "a read");
    return files.size();
  };
}

Subject fetchOf(const std::string& list) {
  std::vector<pmID> pmids;
  std::istringstream names(list);
  for (std::string name; std::getline(names, name, ',');) {
    unsigned domain, cluster, item;
    const char* text = name.c_str();
    pmID& pmid = pmids.emplace_back();
    if (std::sscanf(text, "%u.%u.%u", &domain, &cluster, &item) == 3) {
      pmid = pmID_build(domain, cluster, item);
    } else {
      require(pmLookupName(1, &text, &pmid) == 1, "looking up " + name);
    }
  }
  return [pmids]() mutable {
    pmResult* result;
    require(pmFetch(static_cast<int>(pmids.size()), pmids.data(), &result) >= 0, "a fetch");
    size_t values = 0;
    pmValueSet** sets = result->vset;
    for (int index = 0; index < result->numpmid; index++) values += std::max(0, sets[index]->numval);
    pmFreeResult(result);
    return values;
  };
}

Subject subjectOf(const std::string& word) {
  const std::string rest = word.substr(word.find(':') + 1);
  if (word == "stats") return bareStats();
  if (word == "io") return readEach();
  return word.rfind("status:", 0) == 0 ? bareStatus(rest) : fetchOf(rest);
}

}  // namespace

int main(int argc, char** argv) {
  // Before the devices are opened, because libpcp cannot wait on a socket with a high number.
  require(pmNewContext(PM_CONTEXT_HOST, "local:") >= 0, "connecting to pmcd");
  std::vector<Subject> subjects;
  for (int index = 3; index < argc; index++) subjects.push_back(subjectOf(argv[index]));
  std::vector<std::vector<double>> times(subjects.size());
  std::vector<size_t> least(subjects.size(), SIZE_MAX);
  for (int round = -std::stoi(argv[1]); round < std::stoi(argv[2]); round++) {
    for (size_t index = 0; index < subjects.size(); index++) {
      const auto start = std::chrono::steady_clock::now();
      const size_t returned = subjects[index]();
      if (round < 0) continue;
      times[index].push_back(
          std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
      least[index] = std::min(least[index], returned);
    }
  }
  for (size_t index = 0; index < subjects.size(); index++) {
    std::sort(times[index].begin(), times[index].end());
    std::cout << times[index][times[index].size() / 2] << ' ' << least[index] << '\n';
  }
}
