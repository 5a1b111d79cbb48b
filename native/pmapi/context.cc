#include "pmapi/context.h"

#include "js_values.h"
#include "pmapi/sampler.h"

namespace pmapi {
namespace {

constexpr size_t kBlockValues = 16384;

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

  Napi::Value bounds(const Napi::CallbackInfo& info) {
    use();
    ArchiveLabel label;
    timespec end;
    check(pmGetHighResArchiveLabel(&label));
    check(pmGetHighResArchiveEnd(&end));
    return toTypedArray<double>(info.Env(), {double(toMicros(label.start)), double(toMicros(end))});
  }

  void useOwnZone(const Napi::CallbackInfo&) {
    use();
    check(pmNewContextZone());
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
    sampler_.emplace(fromArray(info[0], describe), isArchive_);
    hasRow_ = false;
    failure_.clear();
    namedGeneration_.reset();
    if (isArchive_) sampler_->seek(info[1].As<Napi::Number>().Int64Value(), info[2].As<Napi::Number>().Int64Value());
  }

  // Many rows cross at once, because a call for each would cost more than libpcp's own work.
  Napi::Value read(const Napi::CallbackInfo& info) {
    use();
    Sampler& sampler = sampler_.value();
    if (!failure_.empty()) throw std::runtime_error(failure_);
    if (!hasRow_ && !sampler.advance()) return info.Env().Undefined();
    auto block = Napi::Object::New(info.Env());
    const uint32_t generation = sampler.generation();
    if (namedGeneration_ != generation) block["names"] = names(info.Env());
    namedGeneration_ = generation;
    block["errors"] = toArray(info.Env(), sampler.row().errors, [](Napi::Env env, int code) {
      char message[PM_MAXERRMSGLEN];
      return code < 0 ? Napi::String::New(env, pmErrStr_r(code, message, sizeof message)) : env.Undefined();
    });

    const size_t most = toUint32(info[0]);
    std::vector<double> times, values;
    do {
      times.push_back(static_cast<double>(sampler.row().time));
      values.insert(values.end(), sampler.row().values.begin(), sampler.row().values.end());
      hasRow_ = times.size() < most && values.size() < kBlockValues && advanceOrRemember();
    } while (hasRow_ && sampler.generation() == generation);
    block["times"] = toTypedArray(info.Env(), times);
    block["values"] = toTypedArray(info.Env(), values);
    return block;
  }

 private:
  static int lookUp(const std::string& name, pmDesc& descriptor) {
    const char* text = name.c_str();
    pmID pmid;
    const int status = pmLookupName(1, &text, &pmid);
    return status < 0 ? status : pmLookupDesc(pmid, &descriptor);
  }

  // The rows before a damaged record are still good, so its error waits for the next call.
  bool advanceOrRemember() {
    try {
      return sampler_->advance();
    } catch (const std::runtime_error& error) {
      failure_ = error.what();
      return false;
    }
  }

  Napi::Array names(Napi::Env env) const {
    std::map<pmInDom, Napi::Array> lists;
    for (const auto& [indom, instances] : sampler_->layout()) {
      lists[indom] = toArray(env, instances, [](Napi::Env each, const auto& instance) {
        return Napi::String::New(each, instance.second);
      });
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
                                  Context::InstanceMethod<&Context::bounds>("bounds"),
                                  Context::InstanceMethod<&Context::useOwnZone>("useOwnZone"),
                                  Context::InstanceMethod<&Context::has>("has"),
                                  Context::InstanceMethod<&Context::instanceLabels>("instanceLabels"),
                                  Context::InstanceMethod<&Context::select>("select"),
                                  Context::InstanceMethod<&Context::read>("read"),
                              });
}

}  // namespace pmapi
