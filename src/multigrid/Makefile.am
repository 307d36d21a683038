libcore_la_SOURCES += \
	src/multigrid/axis.c src/multigrid/axis.h src/multigrid/batch.c src/multigrid/batch.h src/multigrid/cycle.c \
	src/multigrid/cycle.h src/multigrid/hierarchy.c src/multigrid/hierarchy.h src/multigrid/krylov.c \
	src/multigrid/krylov.h src/multigrid/ordering.c src/multigrid/ordering.h src/multigrid/solver.c \
	src/multigrid/solver.h src/multigrid/stopping.c src/multigrid/tables.c src/multigrid/tables.h \
	src/multigrid/walls.c src/multigrid/walls.h src/multigrid/wave.c src/multigrid/wave.h \
	src/multigrid/weights.c src/multigrid/weights.h src/multigrid/coupled/coupled.c \
	src/multigrid/coupled/coupled.h src/multigrid/pieces/coarse.c src/multigrid/pieces/cuts.c \
	src/multigrid/pieces/cycle.c src/multigrid/pieces/graph.c src/multigrid/pieces/graph.h \
	src/multigrid/pieces/host.c src/multigrid/pieces/lists.c src/multigrid/pieces/merge.c \
	src/multigrid/pieces/network.c src/multigrid/pieces/network.h src/multigrid/pieces/opencl.c \
	src/multigrid/pieces/pieces.c src/multigrid/pieces/pieces.h src/multigrid/pieces/plain.c \
	src/multigrid/pieces/solve.c src/multigrid/pieces/split.c src/multigrid/pieces/tier.h \
	src/multigrid/scalar/cpu.c src/multigrid/scalar/extras.c src/multigrid/scalar/extras.h \
	src/multigrid/scalar/gpu.c src/multigrid/scalar/kernels.h src/multigrid/scalar/mixed.c \
	src/multigrid/scalar/mixed.h src/multigrid/scalar/opencl.c src/multigrid/scalar/scalar.c \
	src/multigrid/scalar/scalar.h src/multigrid/scalar/solve.c src/multigrid/scalar/tiles.c \
	src/multigrid/scalar/tiles.h
