"""Every constant that decides what is reported, besides `alpha` and the simulated null."""

# The numbers of neighbours by which density is judged. Few see a narrow gap, and many a shallow
# valley. The null is simulated for these.
LEVELS = (2, 6, 18, 54)

# A valley's front is measured within so many times its radius. Across a curve, no more members
# than the count at the peak then face each other.
FRONT = 1.5

# Width takes a mode this far from the null of a curve to that of a sheet. With more, flat strips
# and tubes would be cut too often.
WIDTH = 0.57

# A loop's evidence grows with its steps, up to this many points along it but at least this many
# steps. Noise closes very long cycles round small holes, and a short one is often an accident of
# the landmarks.
LOOP_POINTS, LOOP_STEPS = 128, 16

# At the two coarse levels a landmark stands for a cell of points, whose rim is nearer to the next
# cell than its centre is. So an edge counts as so many times shorter there.
CELL_REACH = 1.4

# The two fine levels seek loops only where they leave at most so many neighbourhoods. Among more,
# noise has holes as clear as any that only they would show.
LOOP_ROOM = 400

# Clusters are thin stretches of a loop if their distance from it is at most this share of
# that between their own points. A round blob has twice as much.
THIN = 0.35

# "Most" of the points of some clusters, where a loop may unite them.
MOST = 2 / 3

# In a time series a loop must be passed so many times. Any path that crosses itself has loops.
PASSES = 3

# A valley along an axis counts only below this share of its peaks. The shadow of a bent or a
# ragged piece is not quite flat.
VALLEY = 0.6

# Rows are a needle if their axis carries this share of their variance. Labels then follow every gap
# along it, and the null is that of a line.
NEEDLE = 0.5
