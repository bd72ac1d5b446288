"""23,412 earthquakes. Usage: python earthquakes.py earthquakes-23k.csv PICTURE.png"""

import sys

import subrips

file, picture = sys.argv[1:]

places = subrips.read(file, columns=["Latitude", "Longitude"])
found = subrips.find(places, metric="geographic")
found.plot(title="Earthquakes").savefig(picture, dpi=100)

print(found)
