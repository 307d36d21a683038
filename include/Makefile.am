pkginclude_HEADERS = \
	include/xfas/boundary.h include/xfas/cahn_hilliard.h include/xfas/device.h include/xfas/elliptic.h \
	include/xfas/carried.h \
	include/xfas/field.h include/xfas/flow.h include/xfas/forcing.h include/xfas/grains.h include/xfas/grid.h \
	include/xfas/heat.h include/xfas/medium.h include/xfas/model.h include/xfas/opencl.h include/xfas/run.h \
	include/xfas/solid.h include/xfas/solver.h include/xfas/status.h \
	include/xfas/team.h include/xfas/two_phase.h include/xfas/xfas.h

if HAVE_MPI
pkginclude_HEADERS += include/xfas/mpi.h
endif
