"""6,040 conformations. Usage: python cyclo_octane.py pointsCycloOctane.csv PICTURE.png"""

import sys

import subrips

file, picture = sys.argv[1:]

found = subrips.find(subrips.read(file), max_degree=2)
found.plot(title="Cyclo-octane").savefig(picture, dpi=100)

print(found)
