// Looking ahead where tests have few outcomes: a word of bits speaks for 64 tests at once.
#pragma once

#include "outlook.hpp"
#include "spine_bound.hpp"
#include "witness.hpp"

namespace dfep {

template <Objective objective, class V>
class PlaneOutlook {
 public:
  PlaneOutlook(Worker<V>& worker, Task<V>& task)
      : worker_(worker),
        table_(worker.table),
        task_(task),
        set_(task.set),
        words_(table_.test_words) {
    find_live_tests();
    list_.items = worker.arena.template take<Candidate<V>>(table_.tests + 1);
    if (!worker.rules.look_ahead) {
      for_each_bit(live_, words_, [&](Test test) { list_.consider({0, test}, task.cutoff); });
      return;
    }
    if constexpr (objective == Objective::worst)
      bound_worst();
    else
      bound_expected();
    if (list_.count && set_.one_row_per_class() && set_.size() > 2) count_parts();
  }

  V least() const { return std::max(whole_, list_.least()); }
  Test favourite() const { return favourite_; }
  Shortlist<V> shortlist() const { return list_; }

 private:
  void find_live_tests() {
    live_ = worker_.arena.template take<Word>(words_);
    for (size_t word = 0; word < words_; ++word) {
      Word once = 0, twice = 0;
      for (size_t at = word; at < table_.arity * words_; at += words_) {
        twice |= once & set_.present[at];
        once |= set_.present[at];
      }
      live_[word] = twice;
    }
    if (table_.arity > 2) task_.prospect.arity = live_arity();
    if (table_.level_costs) return;
    V* paths = worker_.arena.template take<V>(std::min(table_.tests + 1, set_.size()));
    size_t steps = 0;
    paths[0] = 0;
    for_each_bit(live_, words_, [&](Test test) {
      if (steps + 1 < set_.size()) paths[steps + 1] = paths[steps] + table_.cheapest[test], ++steps;
    });
    task_.prospect.paths = {paths, steps + 1};
  }

  Count live_arity() const {
    Count most = 2;
    for (size_t word = 0; word < words_; ++word) {
      Word at_least[17] = {~Word{0}};
      for (Count outcome = 0; outcome < table_.arity; ++outcome)
        for (Count k = outcome + 1; k > 0; --k)
          at_least[k] |= at_least[k - 1] & set_.present[outcome * words_ + word];
      while (most < table_.arity && at_least[most + 1]) ++most;
    }
    return most;
  }

  // The live tests whose part around this row has one class.
  Word finishing(Row row, size_t word) const {
    Word mixed = 0;
    for (size_t at = word; at < table_.arity * words_; at += words_)
      mixed |= table_.planes_of(row)[at] & set_.mixed[at];
    return live_[word] & ~mixed;
  }

  std::span<const Test> path() const {
    Test* tests = worker_.arena.template take<Test>(set_.level);
    for (const Subset<V>* set = &set_; set->parent; set = set->parent)
      tests[set->level - 1] = set->test;
    return {tests, set_.level};
  }

  // Unless a test finishes the set, some row takes another after it.
  void bound_worst() {
    const V second = task_.limits.depth > 1 ? task_.prospect.step(0) : infinite<V>;
    Word* open = worker_.arena.template take<Word>(words_);
    std::copy_n(live_, words_, open);
    if (worker_.shared.packing && second + task_.prospect.step(0) < task_.cutoff) pack_worst(open);
    if (second + task_.prospect.step(0) < task_.cutoff) sift_by_witnesses(open);
    for (size_t word = 0; word < words_; ++word) {
      Word mixed = 0;
      for (size_t at = word; at < table_.arity * words_; at += words_) mixed |= set_.mixed[at];
      for_each_bit(open + word, 1, [&](Count bit) {
        const auto test = Test(64 * word + bit);
        list_.consider({table_.cheapest[test] + (mixed >> bit & 1 ? second : 0), test},
                       task_.cutoff);
      });
    }
  }

  void sift_by_witnesses(Word* open) {
    const auto beyond = [&](int depth) {
      return depth < task_.limits.depth ? task_.prospect.path(size_t(depth + 1)) : infinite<V>;
    };
    const int depth = beyond(2) >= task_.cutoff ? 2 : 3;
    if (!worker_.rules.witnesses || beyond(depth) < task_.cutoff ||
        std::count(open, open + words_, 0) == std::ptrdiff_t(words_))
      return;
    const auto sift = [&](auto search) {
      favourite_ = search.sift(open, depth);
      list_.reject(beyond(depth));
      worker_.tick(search.work);
    };
    const Arena::Scope scope(worker_.arena);
    if (words_ == 1) sift(WitnessSearch<V, 1>(table_, worker_.arena, set_, live_));
    if (words_ == 2) sift(WitnessSearch<V, 2>(table_, worker_.arena, set_, live_));
    if (words_ == 3) sift(WitnessSearch<V, 3>(table_, worker_.arena, set_, live_));
    if (words_ == 4) sift(WitnessSearch<V, 4>(table_, worker_.arena, set_, live_));
  }

  // A first test that is in none of a row's packed sets comes on top of them all.
  void pack_worst(Word* open) {
    const Packing<V>& packing = *worker_.shared.packing;
    const std::span<const Test> tests_run = path();
    const V cheapest = task_.prospect.step(0);
    Word* used = worker_.arena.template take<Word>(words_);
    for (Row row : set_.rows) {
      worker_.work += 12;
      std::fill_n(used, words_, 0);
      V cost = 0;
      int count = 0;
      packing.pack(row, packing.unmet(row, tests_run), [&](size_t index, const Word* tests) {
        cost += table_.level_costs ? cheapest : packing.cost(index);
        ++count;
        for (size_t word = 0; word < words_; ++word) used[word] |= tests[word];
      });
      whole_ = std::max(whole_, count > task_.limits.depth ? infinite<V> : cost);
      const V with_another = count < task_.limits.depth ? cost + cheapest : infinite<V>;
      if (with_another < task_.cutoff) continue;
      list_.reject(with_another);
      Word any = 0;
      for (size_t word = 0; word < words_; ++word)
        any |= open[word] &= whole_ < task_.cutoff ? used[word] : 0;
      if (whole_ >= task_.cutoff) list_.reject(whole_);
      if (!any) return;
    }
  }

  // After the first test each row owes some amounts, and each is waived for some first tests.
  // A packed set is owed unless the first test is in it. Failing those, a row owes one more test
  // unless the first one finishes its part.
  void bound_expected() {
    Arena& arena = worker_.arena;
    const Arena::Scope scope(arena);
    const Packing<V>* packing = worker_.shared.packing ? &*worker_.shared.packing : nullptr;
    const std::span<const Test> tests_run = packing ? path() : std::span<const Test>();
    const V cheapest = task_.prospect.step(0);
    const size_t room = set_.size() * (packing && !table_.level_costs ? Packing<V>::kept : 1);
    V* amounts = arena.take<V>(room);
    Word* waivers = arena.take<Word>(room * words_);  // [word][debt]
    size_t debts = 0;
    V owed = 0;
    for (Row row : set_.rows) {
      const V weight = table_.weights[row];
      const size_t first = debts;
      V cost = 0;
      if (packing)
        packing->pack(row, packing->unmet(row, tests_run), [&](size_t index, const Word* tests) {
          // Equal amounts for disjoint sets can share one entry.
          const bool fresh = debts == first || !table_.level_costs;
          const V price = table_.level_costs ? cheapest : packing->cost(index);
          debts += fresh;
          amounts[debts - 1] = weight * price;
          cost += price;
          for (size_t word = 0; word < words_; ++word) {
            Word& waiver = waivers[word * room + debts - 1];
            waiver = (fresh ? 0 : waiver) | tests[word];
          }
        });
      if (cost <= cheapest) {
        debts = first + 1;
        amounts[first] = weight * (cost = cheapest);
        for (size_t word = 0; word < words_; ++word)
          waivers[word * room + first] = finishing(row, word);
      }
      owed += weight * cost;
    }
    worker_.work += set_.size() * words_ * (packing ? 15 : 5);
    for (size_t word = 0; word < words_; ++word) {
      V waived[64];
      masked_sums(worker_.shared.loops, waivers + word * room, amounts, debts, waived);
      for_each_bit(live_ + word, 1, [&](Count bit) {
        const auto test = Test(64 * word + bit);
        list_.consider({table_.cheapest[test] * set_.mass + owed - waived[bit], test},
                       task_.cutoff);
      });
    }
  }

  // With one row per class, the sizes of the parts give the counting and spine bounds.
  void count_parts() {
    Arena& arena = worker_.arena;
    const Arena::Scope scope(arena);
    const size_t width = 64 * words_;
    Count* sizes = arena.take<Count>(table_.arity * width);  // [outcome][test]
    Word* masks = arena.take<Word>(set_.size());
    for (size_t at = 0; at < table_.arity * words_; ++at) {
      for (Count i = 0; i < set_.size(); ++i) masks[i] = table_.planes_of(set_.rows[i])[at];
      worker_.shared.loops.masked_counts(masks, set_.size(), sizes + 64 * at);
    }
    worker_.work += table_.arity * words_ * (set_.size() + 200);
    const auto largest = [&](Test test) {
      Count most = 0;
      for (Count o = 0; o < table_.arity; ++o) most = std::max(most, sizes[o * width + test]);
      return most;
    };
    list_.revise(task_.cutoff, [&](Candidate<V>& candidate) {
      V bound = table_.cheapest[candidate.test];
      if constexpr (objective == Objective::worst) {
        bound += least_worst_below(worker_.rules, task_, largest(candidate.test));
      } else {
        bound *= set_.mass;
        for (Count o = 0; o < table_.arity && worker_.rules.code_bound; ++o)
          if (const Count size = sizes[o * width + candidate.test]; size > 1)
            bound += table_.lightest * task_.prospect.least_total(size);
      }
      candidate.bound = std::max(candidate.bound, bound);
    });
    if (!list_.count || !worker_.rules.spine_bound) return;
    Count* removals = arena.take<Count>(table_.tests);
    size_t count = 0;
    for_each_bit(live_, words_,
                 [&](Test test) { removals[count++] = set_.size() - largest(test); });
    const Spine<V> spine = follow_spine<V>(task_.prospect, rising_class_masses(table_, arena, set_),
                                           {removals, count});
    const V worst = spine.depth > task_.limits.depth ? infinite<V> : spine.worst;
    whole_ = std::max(whole_, objective == Objective::worst ? worst : spine.expected);
  }

  Worker<V>& worker_;
  const Table<V>& table_;
  Task<V>& task_;
  const Subset<V>& set_;
  const size_t words_;
  Word* live_ = nullptr;  // the tests that split the set
  V whole_ = 0;           // a bound whatever the first test
  Test favourite_ = no_test;
  Shortlist<V> list_;
};

}  // namespace dfep
