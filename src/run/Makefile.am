librun_la_SOURCES += \
	src/run/box.c src/run/callbacks.c src/run/curves.c src/run/curves.h src/run/describe.c src/run/doubts.c \
	src/run/doubts.h src/run/driver.c src/run/driver.h src/run/foresight.c src/run/foresight.h src/run/gallery.c \
	src/run/gallery.h src/run/handle.c src/run/handle.h src/run/inputs.c src/run/permeability.c \
	src/run/permeability.h src/run/picture.c \
	src/run/points.c src/run/points.h src/run/properties.c src/run/read.c \
	src/run/request.h src/run/run.c src/run/scene.c src/run/scene.h src/run/schedule.c src/run/schedule.h \
	src/run/session.c src/run/session.h src/run/solve.c src/run/statistics.c src/run/statistics.h \
	src/run/summary.c src/run/summary.h src/run/timeline.c src/run/timeline.h \
	src/run/timeline_output.c src/run/output/checkpoints.c \
	src/run/output/checkpoints.h src/run/output/folder.c src/run/output/folder.h src/run/output/history.c \
	src/run/output/history.h src/run/output/prose.c src/run/output/prose.h src/run/output/report.c \
	src/run/output/report.h src/run/output/results.c src/run/output/results.h src/run/output/snapshots.c \
	src/run/output/snapshots.h src/run/setup/cahn_hilliard.c src/run/setup/conduction.c \
	src/run/setup/conduction.h src/run/setup/elliptic.c src/run/setup/elliptic.h src/run/setup/flow.c \
	src/run/setup/forcing.c src/run/setup/grain_labels.c src/run/setup/grain_labels.h \
	src/run/setup/grain_sharing.c src/run/setup/grain_table.c src/run/setup/grain_table.h src/run/setup/voronoi.c \
	src/run/setup/grain_start.c src/run/setup/grain_start.h src/run/setup/grains.c \
	src/run/setup/growth_law.c src/run/setup/growth_law.h src/run/setup/heat.c src/run/setup/models.c \
	src/run/setup/sample.c src/run/setup/sample.h src/run/setup/scalars.c src/run/setup/scalars.h \
	src/run/setup/setup.c src/run/setup/setup.h src/run/setup/sides.c src/run/setup/sides.h \
	src/run/setup/solid.c src/run/setup/solid.h src/run/setup/two_phase.c src/run/setup/vectors.c \
	src/run/setup/vectors.h
