// What the search asks about a set, what it answers, and what it remembers.
#pragma once

#include "basics.hpp"

namespace dfep {

// A tree for a set, known by its first test and its costs.
template <class V>
struct Sketch {
  V value = infinite<V>;  // on the objective
  V worst = 0;
  Test test = no_test;
  int depth = 0;

  bool exists() const { return test != no_test; }
};

// The assumptions on which a lower bound rests. A proof may have no `narrowed` in it.
enum Caveat : Byte {
  limited = 1,   // a bound on the paths ruled some tree out
  narrowed = 2,  // only the most promising tests were tried
};

// Holds a tree if one beats the cutoff, and otherwise a lower bound that reaches the cutoff.
// For expected cost the tree is optimal; for worst cost it is merely below the cutoff.
template <class V>
struct Answer {
  V lower = 0;
  Sketch<V> tree{};
  Byte caveats = 0;
};

template <class V>
struct Fact {
  V lower = 0;
  V narrow_lower = 0;  // holds for searches of at most `width` tests a node
  Sketch<V> tree{};
  std::uint16_t width = 0;
  Byte effort = 0;  // the logarithm of the work behind it, which eviction goes by

  void learn(const Fact& other) {
    lower = std::max(lower, other.lower);
    effort = std::max(effort, other.effort);
    if (std::pair(other.width, other.narrow_lower) > std::pair(width, narrow_lower))
      width = other.width, narrow_lower = other.narrow_lower;
    if (std::pair(other.tree.value, other.tree.worst) < std::pair(tree.value, tree.worst))
      tree = other.tree;
  }
};

// A fact answers one question about one set.
template <class V>
struct Question {
  V budget;  // -1 asks for the worst cost
  int depth;

  static Question of(Objective objective, Limits<V> limits) {
    return {objective == Objective::worst ? -1 : limits.budget, limits.depth};
  }
  bool operator==(const Question&) const = default;
};

}  // namespace dfep
