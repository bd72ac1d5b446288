"""The cell cycle in 26,625 cells. Usage: python cell_cycle.py pallium_scVI_IPC.h5 PICTURE.png"""

import sys

import subrips

file, picture = sys.argv[1:]

found = subrips.find(subrips.read(file, key="scVI"), metric="diffusion")
found.plot(title="Cells of the pallium").savefig(picture, dpi=100)

print(found)
