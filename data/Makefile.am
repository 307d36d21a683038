# Embedded in libxfas-run, under these names.
shipped_cases = \
	bratu cavity-re100 cavity-re1000 cavity-re400 cavity3d-re100 cavity3d-re1000 cavity3d-re400 channel contact \
	cylinder cylinder-shedding cylinders dam-break drop grains-quick grains-voronoi grains grains3d-quick grains3d heat \
	heated-cylinder heated-square inclusion kelvin-helmholtz pfhub-1a poisson-boltzmann poisson poisson3d \
	rayleigh-benard rayleigh-taylor rising-bubble sessile-drop sloshing spheres taylor-green two-bubbles-small \
	two-bubbles van vesicle-30-quick vesicle-30 vesicle-70-quick vesicle-70
references = \
	albensoeder2005_re1000 botella1998_re1000 ghia1982_re100 ghia1982_re1000 ghia1982_re400 hysing2009_case1 \
	meng2025_cycle_seconds meng2025_errors_2d meng2025_errors_3d meng2025_time_convergence ordering_cycles \
	perrins1979_cylinders pfhub_1a taylor_green_re1600 zick1982_spheres
shapes = van.stl

EXTRA_DIST += data/cases data/reference data/shapes
