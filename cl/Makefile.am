# Embedded in the library, under these names.
kernel_files = \
	device/bytes.cl device/clear.cl device/narrow.cl device/real.cl device/triad.cl device/work.cl \
	grid/evaluate.cl grid/field.cl \
	grid/index.cl grid/layout.h grid/reduce.cl grid/wrap.cl models/convection.cl models/forcing.cl \
	models/phase.cl models/phase_laws.cl models/staggered.cl models/flow/carried.cl models/flow/flow.cl \
	models/flow/explicit.cl models/flow/mixed.cl \
	models/flow/samples.cl models/flow/shared.h models/flow/solid.cl models/grains/dense.cl \
	models/grains/law.cl models/grains/shared.h models/grains/slots.cl models/grains/sparse.cl \
	models/grains/surroundings.cl \
	models/two_phase/diagnose.cl models/two_phase/diffusing.cl models/two_phase/face.cl \
	models/two_phase/interface.cl models/two_phase/momentum.cl models/two_phase/share.cl models/two_phase/shared.h \
	multigrid/interpolate.cl \
	multigrid/level_view.h multigrid/restrict.cl multigrid/stencil.cl multigrid/steps.h multigrid/tables.cl \
	multigrid/transfer.cl multigrid/wave.cl multigrid/coupled/coupled.cl multigrid/coupled/point.cl \
	multigrid/pieces/links.cl multigrid/pieces/lists.cl multigrid/pieces/network.cl multigrid/pieces/shared.h \
	multigrid/scalar/chunks.cl multigrid/scalar/cpu.cl multigrid/scalar/equation.cl multigrid/scalar/form.h \
	multigrid/scalar/gpu.cl multigrid/scalar/nonlinear.cl multigrid/scalar/operator.cl multigrid/scalar/rows.cl \
	multigrid/scalar/scalar.cl multigrid/scalar/tiles.cl

EXTRA_DIST += cl/device cl/grid cl/models cl/multigrid
