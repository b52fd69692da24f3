"""Mastermind's best average play sometimes takes six guesses. What does a limit of five cost?"""

import dfep

game = dfep.families.mastermind(pegs=4, colours=6)
# The winning guess is free in the table, so a game takes one guess more than it costs.
for point in dfep.tradeoff(game).points:
    total = len(game.objects) * (1 + point.expected_cost)
    print(f"At most {1 + point.worst_cost} guesses a game: {total} guesses for all the codes")
