#include "pmda/repeats.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "js_handle.h"
#include "js_values.h"

namespace pmda {
namespace {

constexpr size_t kMaxRepeats = 16;

}  // namespace

Repeat::Repeat(FetchRequest request, Napi::Object answer)
    : request_(std::move(request)),
      source_(fromHandle<NumberSource>(answer.Get("source"))),
      families_(fromArray(answer.Get("families"), toUint32)),
      result_(request_.pmids, answer.Get("columns").As<Napi::Array>()) {
  const auto baseline = fromTypedArray<uint64_t>(answer.Get("baseline"));
  if (baseline.size() != source_->size()) {
    throw Napi::RangeError::New(answer.Env(), "a baseline does not fit its source");
  }
  const auto recipes = answer.Get("recipes").As<Napi::Array>();
  for (uint32_t position = 0; position < request_.pmids.size(); position++) {
    const Napi::Value recipe = recipes.Get(position);
    if (recipe.IsUndefined()) {
      others_.push_back(request_.pmids[position]);
      otherPositions_.push_back(position);
    } else if (recipe.IsObject()) {
      const Formula& formula = formulas_.emplace_back(position, Formula(recipe, baseline)).second;
      if (!result_.hasCounts(position, formula.rows())) {
        throw Napi::RangeError::New(answer.Env(), "a formula does not fit its column");
      }
    }
  }
}

bool Repeat::update() {
  const NumberSource::Numbers numbers = source_->read();
  if (!numbers) return false;
  for (const auto& [position, formula] : formulas_) result_.replaceCounts(position, formula.column(*numbers));
  return true;
}

Result* Repeat::resultWith(Result* others) {
  Result* result = result_.get();
  pmValueSet** sets = result->vset;
  if (others == nullptr) return result;
  pmValueSet** otherSet = others->vset;
  for (const uint32_t position : otherPositions_) sets[position] = *otherSet++;
  return result;
}

void Repeats::add(const FetchRequest& request, Napi::Object answer) {
  repeats_.emplace_front(request, answer);
  if (repeats_.size() > kMaxRepeats) repeats_.pop_back();
}

Repeat* Repeats::updated(const FetchRequest& request) {
  const auto found =
      std::find_if(repeats_.begin(), repeats_.end(), [&](const Repeat& each) { return each.request() == request; });
  if (found == repeats_.end()) return nullptr;
  const auto start = std::chrono::steady_clock::now();
  if (!found->update()) {
    repeats_.erase(found);
    return nullptr;
  }
  const auto elapsed = std::chrono::round<std::chrono::microseconds>(std::chrono::steady_clock::now() - start);
  repeats_.splice(repeats_.begin(), repeats_, found);
  const std::lock_guard lock(talliesMutex_);
  for (const pmID family : found->families()) {
    Tally& tally = tallies_[family];
    tally.readings++;
    tally.microseconds += elapsed.count();
  }
  return &*found;
}

std::map<pmID, Repeats::Tally> Repeats::takeTallies() {
  const std::lock_guard lock(talliesMutex_);
  return std::exchange(tallies_, {});
}

}  // namespace pmda
