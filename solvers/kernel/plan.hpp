// A whole tree, read out of the memo. Whatever the memo has lost is solved again.
#pragma once

#include "attempt.hpp"

namespace dfep {

// Depth first, in the caller's numbering. `row` is any row that reaches the node.
struct PlanNode {
  std::int64_t parent, row, test;  // -1 for the root's parent and for a leaf's test
};

template <class V>
struct Plan {
  std::vector<PlanNode> nodes;
  V expected = 0, worst = 0;
};

template <Objective objective, class V>
class Planner {
 public:
  explicit Planner(Worker<V>& worker) : worker_(worker) {}

  // On a narrow worker this follows the best trees known, and may fail to stay within the limits.
  std::optional<Plan<V>> plan(const Task<V>& root) {
    return add(root, -1, 0) ? std::optional(std::move(plan_)) : std::nullopt;
  }

 private:
  bool add(const Task<V>& task, std::int64_t parent, V paid) {
    const Table<V>& table = worker_.table;
    Subset<V>& set = task.set;
    const auto index = std::int64_t(plan_.nodes.size());
    plan_.nodes.push_back({parent, table.input_rows[set.rows[0]], -1});
    if (set.classes == 1) {
      plan_.expected += paid * set.mass;
      plan_.worst = std::max(plan_.worst, paid);
      return true;
    }
    const Arena::Scope scope(worker_.arena);
    const Sketch<V> tree = choose(task);
    if (!tree.exists()) return false;
    plan_.nodes.back().test = table.input_tests[tree.test];
    std::vector<Subset<V>> parts;
    worker_.splitter.split(set.rows, tree.test, [&](std::span<const Row> rows, V price) {
      measure(table, parts.emplace_back(Subset<V>{rows, &set, tree.test, price, set.level + 1}));
    });
    for (Subset<V>& part : parts) {
      V cutoff = tree.value - part.price + 1;
      if (objective == Objective::expected)
        cutoff = worker_.width ? infinite<V> : tree.value - part.price * part.mass + 1;
      const Task<V> below{part, task.limits.after(part.price), cutoff, task.prospect};
      if (!add(below, index, paid + part.price)) return false;
    }
    return true;
  }

  Sketch<V> choose(const Task<V>& task) {
    worker_.tick(5 * task.set.size());
    identify(worker_.table, worker_.arena, task.set);
    const Sketch<V> guess = finish_by_guessing<objective>(worker_.table, task.set,
                                                          first_bound<objective>(worker_, task));
    if (guess.value < task.cutoff && task.limits.allow(guess.worst, 1)) return guess;
    if (worker_.width) {
      const Sketch<V> known = recall<objective>(worker_, task.set, task.limits).tree;
      if (known.value < task.cutoff) return known;
    }
    return solve<objective>(worker_, task).tree;
  }

  Worker<V>& worker_;
  Plan<V> plan_;
};

}  // namespace dfep
