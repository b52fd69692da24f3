// Hands out a node's ranked tests, less those equivalent to one that it handed out before.
//
// Threads all run the same search over the same memo. Near the root, one that finds another at
// work on a test puts it off, and comes back to it last, to help or to read the result.
#pragma once

#include "outlook.hpp"
#include "symmetry.hpp"

namespace dfep {

template <class V>
class Agenda {
 public:
  static constexpr Count top_levels = 5;

  Agenda(Worker<V>& worker, const Task<V>& task, std::span<Candidate<V>> ranked, Word first_work)
      : worker_(worker), task_(task), set_(task.set), ranked_(ranked), first_work_(first_work) {
    if (is_shared()) put_off_ = worker.arena.template take<Count>(ranked.size());
    size_t ties = 0;
    for (size_t i = 1; i < ranked.size(); ++i) ties += ranked[i].score == ranked[i - 1].score;
    // Symmetric tests tie, so few ties mean little to gain.
    may_be_symmetric_ =
        worker.rules.symmetry && set_.size() < 0xffff &&
        (!worker.rules.patience || (set_.level < top_levels && 4 * ties > ranked.size()));
    if (may_be_symmetric_)
      if (const auto* orbits = worker.shared.orbits.find(set_.key)) adopt(*orbits);
  }
  Agenda(const Agenda&) = delete;
  ~Agenda() { release(); }

  bool is_shared() const { return worker_.in_company && set_.level < top_levels; }

  // Those whose bound has come to reach the cutoff are handed out too, but need no trying.
  const Candidate<V>* next() {
    release();
    while (position_ < ranked_.size()) {
      const Candidate<V>& candidate = ranked_[position_];
      const bool open = candidate.bound < task_.cutoff;
      if (open) consider_symmetry();
      const Count index = position_++;
      if (open && (repeats_earlier(index) || repeats_orbit(candidate.test))) continue;
      if (!open || !is_shared() || claim(candidate.test)) return &candidate;
      put_off_[put_off_count_++] = index;
    }
    return resumed_ < put_off_count_ ? &ranked_[put_off_[resumed_++]] : nullptr;
  }

 private:
  bool repeats_earlier(Count index) {
    const Candidate<V>& candidate = ranked_[index];
    for (Count back = 1; worker_.rules.duplicates && back <= std::min<Count>(index, 3); ++back) {
      const Candidate<V>& earlier = ranked_[index - back];
      if (earlier.score != candidate.score || earlier.shape != candidate.shape) break;
      if (worker_.splitter.alike(set_.rows, earlier.test, candidate.test)) return true;
    }
    return false;
  }

  bool repeats_orbit(Test test) { return orbits_ && std::exchange(met_[orbits_[test]], true); }

  // Looks only once the node has cost about as much as the look will.
  void consider_symmetry() {
    if (!may_be_symmetric_ || orbits_) return;
    const Word price = 20'000 + Word{40} * set_.size() * worker_.table.tests;
    if (worker_.rules.patience && worker_.work - first_work_ < price) return;
    // Work that a round's end cut off would be lost, so this is not held to the round.
    const Word limit = std::exchange(worker_.work_limit, ~Word{0});
    const std::vector<Test> orbits = find_orbits(worker_, set_);
    worker_.work_limit = limit;
    worker_.shared.orbits.add(set_.key, orbits);
    Test* copy = worker_.arena.template take<Test>(orbits.size());
    adopt({copy, std::ranges::copy(orbits, copy).out});
  }

  void adopt(std::span<const Test> orbits) {
    orbits_ = orbits.data();
    met_ = worker_.arena.template zeros<bool>(orbits.size() + 1);
    for (const Candidate<V>& earlier : ranked_.first(position_)) met_[orbits_[earlier.test]] = true;
  }

  bool claim(Test test) {
    const Word mark = mix(set_.key.hash + test) | 1;
    std::atomic<Word>& slot = worker_.shared.busy[(mark >> 1) % worker_.shared.busy.size()];
    Word holder = 0;
    if (slot.compare_exchange_strong(holder, mark, std::memory_order_relaxed)) claimed_ = &slot;
    return holder != mark;
  }

  void release() {
    if (claimed_) std::exchange(claimed_, nullptr)->store(0, std::memory_order_relaxed);
  }

  Worker<V>& worker_;
  const Task<V>& task_;
  const Subset<V>& set_;
  std::span<Candidate<V>> ranked_;
  Word first_work_;
  Count position_ = 0;
  Count* put_off_ = nullptr;
  Count put_off_count_ = 0, resumed_ = 0;
  std::atomic<Word>* claimed_ = nullptr;
  bool may_be_symmetric_ = false;
  const Test* orbits_ = nullptr;
  bool* met_ = nullptr;
};

}  // namespace dfep
