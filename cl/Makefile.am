# Embedded in the library, under these names.
kernel_files = \
	device/real.cl device/triad.cl device/work.cl grid/field.cl grid/index.cl grid/layout.h grid/reduce.cl \
	grid/wrap.cl models/convection.cl models/forcing.cl models/phase.cl models/phase_laws.cl models/staggered.cl \
	models/flow/flow.cl models/flow/samples.cl models/flow/shared.h models/grains/grains.cl \
	models/two_phase/face.cl models/two_phase/shared.h models/two_phase/two_phase.cl multigrid/interpolate.cl \
	multigrid/level_view.h multigrid/restrict.cl multigrid/restrict_field.cl multigrid/stencil.cl \
	multigrid/tables.cl multigrid/transfer.cl multigrid/wave.cl multigrid/coupled/coupled.cl \
	multigrid/coupled/point.cl multigrid/scalar/form.h multigrid/scalar/measure.cl multigrid/scalar/point.cl \
	multigrid/scalar/scalar.cl multigrid/scalar/stack.cl multigrid/scalar/sweep.cl

EXTRA_DIST += cl/device cl/grid cl/models cl/multigrid
