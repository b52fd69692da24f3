// What the threads share, and what each has for itself.
#pragma once

#include <map>

#include "memo.hpp"
#include "packing.hpp"
#include "splitter.hpp"

namespace dfep {

// Unwinds a search that is out of work or told to stop. All finished results are in the memo.
struct Halt {};

// The orbits of the tests under the symmetries of the sets that were worth the look.
class OrbitCache {
 public:
  explicit OrbitCache(size_t bytes) : room_(bytes) {}

  // An entry is never changed or removed, so the pointer stays good.
  const std::vector<Test>* find(const Key& key) {
    if (empty_.load(std::memory_order_relaxed)) return nullptr;
    const std::lock_guard guard(lock_);
    for (auto [entry, end] = entries_.equal_range(key.hash); entry != end; ++entry)
      if (std::ranges::equal(entry->second.first, std::span(key.words, key.length)))
        return &entry->second.second;
    return nullptr;
  }

  void add(const Key& key, const std::vector<Test>& orbits) {
    const size_t bytes = 160 + key.length * sizeof(Word) + orbits.size() * sizeof(Test);
    const std::lock_guard guard(lock_);
    if (bytes > room_) return;
    room_ -= bytes;
    entries_.emplace(key.hash, std::pair(std::vector(key.words, key.words + key.length), orbits));
    empty_ = false;
  }

 private:
  SpinLock lock_;
  std::atomic<bool> empty_{true};
  size_t room_;
  std::multimap<Word, std::pair<std::vector<Word>, std::vector<Test>>> entries_;
};

template <class V>
struct Shared {
  Shared(const Input<V>& input, const Rules& chosen, size_t memory, unsigned threads)
      : rules(chosen),
        loops(choose_loops(rules)),
        table(input, rules),
        may_pack(rules.packing_bound && table.plane_words &&
                 Packing<V>::bytes_needed(table) <= memory / 3),
        memo(memory / 8 * 7 - (may_pack ? Packing<V>::bytes_needed(table) : 0), threads),
        orbits(memory / 32) {}

  const Rules rules;
  const Loops loops;
  const Table<V> table;
  const bool may_pack;
  std::optional<Packing<V>> packing;
  Memo<V> memo;
  alignas(64) OrbitCache orbits;
  // Hashes of the tests being tried now. They only steer threads apart, and prove nothing.
  alignas(64) std::array<std::atomic<Word>, 4096> busy{};
  alignas(64) std::atomic<bool> halt{false};
};

template <class V>
struct alignas(64) Worker {
  explicit Worker(Shared<V>& common)
      : shared(common), table(common.table), rules(common.rules), splitter(table, arena) {}

  // Work is counted, in units of about a nanosecond, so that one thread repeats itself exactly.
  void tick(Word amount) {
    work += amount;
    if (work > work_limit || shared.halt.load(std::memory_order_relaxed)) throw Halt{};
  }

  Shared<V>& shared;
  const Table<V>& table;
  const Rules rules;
  Arena arena;
  Splitter<V> splitter;
  Word work = 0, work_limit = 0, nodes = 0;
  std::uint16_t width = 0;  // the most tests to try at a node; 0 tries all
  bool in_company = false;
};

}  // namespace dfep
