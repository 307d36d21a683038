EXTRA_DIST += $(python_tests) tests/python/install.sh \
	tests/cli/long_manual.py tests/conftest.py tests/direct.py tests/fuzz.sh tests/install.sh tests/io/long_vtk.py tests/leaks.supp \
	tests/models/bubbles.py tests/models/long_bubbles.py tests/models/long_flow.py tests/models/long_grains.py \
	tests/models/long_large.py tests/models/long_solids.py \
	tests/models/long_scalars.py tests/portable/compilers.py tests/portable/gate.py tests/portable/outcome.py \
	tests/portable/gpu_model.py tests/portable/ptx.py tests/portable/recorder.c tests/portable/recording.py \
	tests/cli/long_verify.py tests/portable/traffic.py tests/run/hosts.sh tests/run/mpich.sh \
	tests/portable/programs.py tests/portable/runtimes.py tests/promises/record.py tests/promises/releases
# In an order that spares two of them compiling the same kernels at once.
python_tests = \
	tests/io/test_arrays.py tests/case/test_cases.py tests/models/test_flow.py tests/models/test_explicit.py \
	tests/models/test_separation.py \
	tests/models/test_two_phase.py tests/models/test_conservative.py \
	tests/models/test_grains.py tests/run/test_timeline.py tests/run/test_ranks.py \
	tests/run/test_step_properties.py tests/run/test_safety.py \
	tests/run/test_solve.py tests/run/test_speed_choices.py tests/promises/test_promises.py tests/cli/test_bench.py tests/cli/test_manual.py \
	tests/case/test_misreading.py \
	tests/multigrid/test_jumps.py tests/models/test_conduction.py tests/run/test_properties.py tests/run/test_pictures.py \
	tests/models/test_solids.py tests/models/test_stokes.py tests/models/test_scalars.py tests/io/test_meshes.py \
	tests/io/test_images.py tests/multigrid/test_orderings.py tests/test_layout.py
TEST_EXTENSIONS = .py

if HAVE_SHARED
python_tests += tests/python/test_package.py
check_DATA = python-native
endif

# Built only by tests/fuzz.sh.
EXTRA_PROGRAMS = tests/fuzz
tests_fuzz_LDADD = librun.la libcore.la libbase.la $(LIBRARY_LIBS) $(RUN_LIBS) -lm
tests_fuzz_LDFLAGS = -static -XCClinker -fsanitize=fuzzer

if HAVE_MPI
has_mpi = yes
endif

long_parts = check-long-seeds check-long-verify check-long-flow check-long-grains check-long-bubbles \
	check-long-large check-long-solids check-long-scalars check-long-vtk check-long-manual check-long-gate check-long-install \
	check-long-python check-long-mpich check-long-hosts

if CAN_TEST
check_PROGRAMS = tests/library
tests_library_SOURCES = \
	tests/main.c tests/portable.h tests/sample.c tests/sample.h tests/shim.c tests/shim.h tests/support.c \
	tests/support.h tests/device/test_faults.c tests/grid/test_exchange.c tests/grid/test_fields.c \
	tests/models/test_api.c tests/models/test_flow_kernels.c tests/models/test_models.c \
	tests/models/test_phase_kernels.c tests/models/test_solid_kernels.c tests/models/test_grain_storage.c \
	tests/models/test_stepping.c tests/multigrid/test_accuracy.c \
	tests/multigrid/test_dense.c tests/multigrid/test_hard_cases.c tests/multigrid/test_kernels.c \
	tests/multigrid/test_mixed.c tests/multigrid/test_pieces.c tests/multigrid/test_waves.c tests/run/test_run.c
tests_library_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tests
tests_library_LDADD = librun.la libcore.la libbase.la $(LIBRARY_LIBS) $(RUN_LIBS) $(CHECK_LIBS) -ldl -lm

check_PROGRAMS += tests/promises/examples/cavity tests/promises/examples/own_queue tests/promises/examples/readme
tests_promises_examples_cavity_LDADD = libxfas.la
tests_promises_examples_own_queue_LDADD = libxfas.la $(LIBRARY_LIBS)
tests_promises_examples_readme_LDADD = libxfas.la

if HAVE_MPI
check_PROGRAMS += tests/run/lone_writer tests/run/team_run tests/promises/examples/ranks
tests_run_lone_writer_LDADD = libxfas-mpi.la $(MPI_LIBS)
tests_run_team_run_LDADD = libxfas-run-mpi.la libxfas-mpi.la $(MPI_LIBS)
tests_promises_examples_ranks_LDADD = libxfas-mpi.la $(MPI_LIBS) -lm
endif

# LAUNCHER runs the C tests under another program, such as valgrind.
TESTS = tests/library $(python_tests)
pytest = $(PYTHON) -B -m pytest -q -p no:cacheprovider
LOG_COMPILER = $(LAUNCHER)
# These run side by side on small grids, where a second thread only costs.
PY_LOG_COMPILER = env POCL_MAX_PTHREAD_COUNT=1 $(pytest)
AM_TESTS_ENVIRONMENT = export XFAS=$(abs_builddir)/xfas XFAS_HAS_MPI=$(has_mpi) \
	XFAS_COMPILE='$(CC) -std=c11 $(LIBRARY_CFLAGS) $(MPI_CFLAGS)' \
	LSAN_OPTIONS=suppressions=$(abs_srcdir)/tests/leaks.supp;

gate = $(PYTHON) -B $(srcdir)/tests/portable/gate.py tests/library $(srcdir)/cl

CLEANFILES += tests/recorder.so
tests/recorder.so: $(srcdir)/tests/portable/recorder.c
	$(AM_V_CC)$(MKDIR_P) tests && $(CC) $(AM_CPPFLAGS) $(AM_CFLAGS) -O2 -shared -fPIC -fvisibility=default \
		$(srcdir)/tests/portable/recorder.c $(LIBRARY_LIBS) -ldl -o $@

gpu-model: xfas tests/recorder.so
	$(PYTHON) -B $(srcdir)/tests/portable/gpu_model.py . $(ROWS)

check-portable: tests/library xfas tests/recorder.so
	$(gate) $(GATE_FLAGS)

# One part at a time, since several need most of the memory. Each prints its figures.
check-long:
	for part in $(long_parts); do $(MAKE) $(AM_MAKEFLAGS) $$part || exit 1; done

long_pytest = XFAS=$(abs_builddir)/xfas $(pytest) -s --durations=0

check-long-seeds: tests/library xfas
	XFAS_TEST_SEEDS=6000 tests/library dense
	XFAS_TEST_BLOB_SEEDS=300 $(long_pytest) $(srcdir)/tests/multigrid/test_jumps.py
	XFAS_TEST_STEP_SEEDS=24 $(long_pytest) $(srcdir)/tests/run/test_step_properties.py

check-long-verify: xfas tests/recorder.so
	./xfas verify --full
	$(long_pytest) $(srcdir)/tests/cli/long_verify.py

check-long-flow check-long-grains check-long-bubbles check-long-large check-long-solids check-long-scalars: xfas
	$(long_pytest) $(srcdir)/tests/models/long_$(@:check-long-%=%).py

check-long-vtk: xfas
	$(long_pytest) $(srcdir)/tests/io/long_vtk.py

check-long-manual: xfas python-native
	$(long_pytest) $(srcdir)/tests/cli/long_manual.py

check-long-gate: tests/library xfas tests/recorder.so
	$(gate) --full

check-long-python: wheel
	for source in wheelhouse/*.whl wheelhouse/*.tar.gz git+file://$(abs_srcdir); do \
		$(SHELL) $(srcdir)/tests/python/install.sh "$$source" || exit 1; done

check-long-mpich:
	$(SHELL) $(srcdir)/tests/run/mpich.sh $(abs_srcdir) $(PYTHON)

check-long-hosts: xfas
	$(SHELL) $(srcdir)/tests/run/hosts.sh $(abs_builddir)/xfas $(PYTHON)

check-long-install:
	$(MAKE) $(AM_MAKEFLAGS) distcheck
	$(SHELL) $(srcdir)/tests/install.sh $(abs_builddir)/$(distdir).tar.gz
else
check-local check-portable gpu-model check-long $(long_parts):
	@echo "The tests need Check, and the Python modules that ./quickstart check installs" >&2; exit 1
endif

.PHONY: gpu-model check-portable check-long $(long_parts)
