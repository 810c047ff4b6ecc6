"""From an extract of OpenStreetMap to travel times, regions and a map to draw."""
