"""The data of the problem: instances, trees, results, and the evaluator that ties them."""
