"""50,000 patches of photographs. Usage: python image_patches.py n50000Dct.mat PICTURE.png"""

import sys

import subrips

file, picture = sys.argv[1:]

found = subrips.find(subrips.read(file))
found.plot(title="Image patches").savefig(picture, dpi=100)

print(found)
