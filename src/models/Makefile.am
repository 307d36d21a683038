libcore_la_SOURCES += \
	src/models/control.c src/models/control.h src/models/forcing.c src/models/forcing.h src/models/model.c \
	src/models/model.h src/models/model_parts.c src/models/phase.c src/models/phase.h src/models/solid.c \
	src/models/solid.h src/models/stepping.c src/models/cahn_hilliard/cahn_hilliard.c \
	src/models/elliptic/assemble.c src/models/elliptic/choice.c src/models/elliptic/elliptic.c \
	src/models/elliptic/elliptic.h src/models/elliptic/geometry.c src/models/elliptic/geometry.h \
	src/models/elliptic/network.c src/models/elliptic/parts.c src/models/elliptic/sides.c \
	src/models/elliptic/system.c \
	src/models/elliptic/solve.c src/models/flow/averages.c src/models/flow/balance.c src/models/flow/carried.c \
	src/models/flow/carried.h src/models/flow/carried_control.c src/models/flow/carried_kernels.c \
	src/models/flow/carried_sides.c src/models/flow/error.c src/models/flow/flow.c src/models/flow/flow.h \
	src/models/flow/explicit.c src/models/flow/mixed.c \
	src/models/flow/guard.c src/models/flow/kernels.c src/models/flow/obstacle.c src/models/flow/openings.c \
	src/models/flow/openings.h src/models/flow/projection.c src/models/flow/sides.c src/models/flow/step.c \
	src/models/flow/stokes.c src/models/flow/stokes_networks.c src/models/flow/stokes_networks.h \
	src/models/flow/storage.c src/models/flow/sweeps.c src/models/flow/transport.c src/models/flow/viscous.c \
	src/models/grains/dense.c src/models/grains/paper.c src/models/grains/sparse.c src/models/grains/storage.c \
	src/models/grains/grains.c src/models/grains/grains.h src/models/grains/step.c src/models/heat/heat.c \
	src/models/heat/heat.h src/models/heat/step.c src/models/medium/medium.c src/models/two_phase/diagnostics.c \
	src/models/two_phase/conservative.c src/models/two_phase/diffusing.c src/models/two_phase/interface.c \
	src/models/two_phase/kernels.c src/models/two_phase/momentum.c src/models/two_phase/settings.c \
	src/models/two_phase/step.c src/models/two_phase/two_phase.c src/models/two_phase/two_phase.h
