"""120,606 galaxies. Usage: python galaxies.py sdss_galaxies.npy PICTURE.png"""

import sys

import subrips

file, picture = sys.argv[1:]

found = subrips.find(subrips.read(file))
found.plot(title="Galaxies").savefig(picture, dpi=100)

print(found)
