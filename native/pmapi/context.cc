#include "pmapi/context.h"

#include "js_values.h"
#include "pmapi/record_reader.h"
#include "pmapi/sampler.h"

namespace pmapi {
namespace {

constexpr size_t kBlockValues = 32768;

class Context : public Napi::ObjectWrap<Context> {
 public:
  explicit Context(const Napi::CallbackInfo& info)
      : Napi::ObjectWrap<Context>(info),
        isArchive_(toUtf8(info[0]) == "archive"),
        handle_(check(pmNewContext(isArchive_ ? PM_CONTEXT_ARCHIVE : PM_CONTEXT_HOST, toUtf8(info[1]).c_str()))) {}

  ~Context() override { release(); }

  void close(const Napi::CallbackInfo&) { release(); }

  Napi::Value hostname(const Napi::CallbackInfo& info) {
    char name[MAXHOSTNAMELEN + 1];
    return Napi::String::New(info.Env(), pmGetContextHostName_r(use(), name, sizeof name));
  }

  Napi::Value label(const Napi::CallbackInfo& info) {
    use();
    ArchiveLabel label;
    check(pmGetHighResArchiveLabel(&label));
    auto result = Napi::Object::New(info.Env());
    result["start"] = static_cast<double>(toMicros(label.start));
    result["zone"] = std::string(label.timezone);
    return result;
  }

  Napi::Value end(const Napi::CallbackInfo& info) {
    use();
    timespec end;
    check(pmGetHighResArchiveEnd(&end));
    return Napi::Number::New(info.Env(), static_cast<double>(toMicros(end)));
  }

  Napi::Value zone(const Napi::CallbackInfo& info) {
    use();
    check(pmNewContextZone());
    char* zone = nullptr;
    check(pmWhichZone(&zone));
    return Napi::String::New(info.Env(), zone);
  }

  Napi::Value catalog(const Napi::CallbackInfo& info) {
    use();
    std::vector<std::string> names;
    const auto add = [](const char* name, void* list) { static_cast<decltype(names)*>(list)->emplace_back(name); };
    check(pmTraversePMNS_r("", add, &names));
    std::string lines;
    for (const std::string& name : names) {
      pmDesc descriptor;
      if (lookUp(name, descriptor) >= 0) lines += name + ' ' + std::to_string(descriptor.indom) + '\n';
    }
    return Napi::String::New(info.Env(), lines);
  }

  Napi::Value has(const Napi::CallbackInfo& info) {
    use();
    pmDesc descriptor;
    return Napi::Boolean::New(info.Env(), lookUp(toUtf8(info[0]), descriptor) >= 0);
  }

  Napi::Value instanceLabels(const Napi::CallbackInfo& info) {
    use();
    pmDesc descriptor;
    check(lookUp(toUtf8(info[0]), descriptor));
    pmLabelSet* found = nullptr;
    const int count = pmGetInstancesLabels(descriptor.indom, &found);
    if (count <= 0) return Napi::Array::New(info.Env());
    const auto release = [count](pmLabelSet* sets) { pmFreeLabelSets(sets, count); };
    const std::unique_ptr<pmLabelSet[], decltype(release)> sets(found, release);
    auto texts = Napi::Array::New(info.Env());
    for (int index = 0; index < count; index++) {
      if (sets[index].jsonlen > 0) texts[texts.Length()] = std::string(sets[index].json, sets[index].jsonlen);
    }
    return texts;
  }

  void select(const Napi::CallbackInfo& info) {
    use();
    const auto describe = [](Napi::Value name) {
      pmDesc descriptor;
      check(lookUp(toUtf8(name), descriptor));
      return descriptor;
    };
    sampler_.emplace(fromArray(info[0], describe), isArchive_,
                     info[2].IsArray() ? std::optional(fromArray(info[2], toTime)) : std::nullopt);
    hasRow_ = false;
    failure_.clear();
    namedGeneration_.reset();
    if (info[3].IsArray()) sampler_->readFrom(fromArray(info[3], toUtf8));
    seek(info[1]);
  }

  // Returns many rows at once, because one JavaScript call for each row would cost more than libpcp's own work.
  Napi::Value read(const Napi::CallbackInfo& info) {
    use();
    Sampler& sampler = sampler_.value();
    if (!failure_.empty()) throw std::runtime_error(failure_);
    if (!hasRow_ && !sampler.advance()) return info.Env().Undefined();
    auto block = Napi::Object::New(info.Env());
    const uint32_t generation = sampler.generation();
    if (namedGeneration_ != generation) block["names"] = names(info.Env());
    namedGeneration_ = generation;
    block["errors"] = toArray(info.Env(), sampler.row().counts, [](Napi::Env env, int code) {
      char message[PM_MAXERRMSGLEN];
      if (code >= 0 || code == kNotRecorded) return env.Undefined();
      return Napi::Value(Napi::String::New(env, pmErrStr_r(code, message, sizeof message)));
    });

    const size_t most = toUint32(info[0]), width = sampler.width();
    const size_t room = std::min(most, kBlockValues / std::max<size_t>(width, 1) + 1) * width;
    // Unlike an ArrayBuffer, a Buffer is not first filled with zeros.
    auto values = Napi::Buffer<double>::New(info.Env(), room);
    size_t filled = 0;
    std::vector<double> times;
    std::vector<uint8_t> kinds;
    std::vector<int32_t> counts;
    do {
      const Row& row = sampler.row();
      times.push_back(static_cast<double>(row.time));
      kinds.push_back(static_cast<uint8_t>(row.kind));
      if (row.kind == RecordKind::kChosen) {
        counts.insert(counts.end(), row.counts.begin(), row.counts.end());
        std::copy_n(row.values.begin(), width, values.Data() + filled);
        filled += width;
      }
      hasRow_ = times.size() < most && filled + width <= room && advanceDeferringError();
    } while (hasRow_ && sampler.generation() == generation);
    block["times"] = toTypedArray(info.Env(), times);
    block["kinds"] = toTypedArray(info.Env(), kinds);
    block["counts"] = toTypedArray(info.Env(), counts);
    block["values"] = Napi::Float64Array::New(info.Env(), filled, values.ArrayBuffer(), values.ByteOffset());
    return block;
  }

  Napi::Value selectRecords(const Napi::CallbackInfo& info) {
    use();
    records_.emplace(fromArray(info[0], toUtf8), isArchive_);
    seek(info[1]);
    return records_->faults(info.Env());
  }

  Napi::Value readRecord(const Napi::CallbackInfo& info) {
    use();
    return records_.value().next(info.Env());
  }

 private:
  static Micros toTime(Napi::Value time) { return time.As<Napi::Number>().Int64Value(); }

  void seek(Napi::Value time) const {
    const timespec start = toTimespec(toTime(time)), noStep{};
    if (isArchive_) check(pmSetModeHighRes(PM_MODE_FORW, &start, &noStep));
  }

  static int lookUp(const std::string& name, pmDesc& descriptor) {
    const char* text = name.c_str();
    pmID pmid;
    const int status = pmLookupName(1, &text, &pmid);
    return status < 0 ? status : pmLookupDesc(pmid, &descriptor);
  }

  // The rows before a damaged record are still good, so its error waits for the next call.
  bool advanceDeferringError() {
    try {
      return sampler_->advance();
    } catch (const std::runtime_error& error) {
      failure_ = error.what();
      return false;
    }
  }

  Napi::Array names(Napi::Env env) const {
    std::map<pmInDom, Napi::Array> lists;
    for (const auto& [id, indom] : sampler_->indoms()) {
      lists[id] =
          toArray(env, indom.names(), [](Napi::Env each, const auto& name) { return Napi::String::New(each, name); });
    }
    return toArray(env, sampler_->metrics(), [&](Napi::Env, const pmDesc& metric) { return lists.at(metric.indom); });
  }

  int use() const {
    check(pmUseContext(handle_));
    return handle_;
  }

  void release() {
    if (handle_ >= 0) pmDestroyContext(handle_);
    handle_ = -1;
  }

  const bool isArchive_;
  int handle_;
  std::optional<Sampler> sampler_;
  std::optional<RecordReader> records_;
  std::optional<uint32_t> namedGeneration_;
  // Whether the sampler holds a row that no block has taken.
  bool hasRow_ = false;
  std::string failure_;
};

}  // namespace

Napi::Function contextClass(Napi::Env env) {
  return Context::DefineClass(env, "Context",
                              {
                                  Context::InstanceMethod<&Context::close>("close"),
                                  Context::InstanceMethod<&Context::hostname>("hostname"),
                                  Context::InstanceMethod<&Context::label>("label"),
                                  Context::InstanceMethod<&Context::end>("end"),
                                  Context::InstanceMethod<&Context::catalog>("catalog"),
                                  Context::InstanceMethod<&Context::zone>("zone"),
                                  Context::InstanceMethod<&Context::has>("has"),
                                  Context::InstanceMethod<&Context::instanceLabels>("instanceLabels"),
                                  Context::InstanceMethod<&Context::select>("select"),
                                  Context::InstanceMethod<&Context::read>("read"),
                                  Context::InstanceMethod<&Context::selectRecords>("selectRecords"),
                                  Context::InstanceMethod<&Context::readRecord>("readRecord"),
                              });
}

}  // namespace pmapi
