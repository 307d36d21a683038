ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -D_DARWIN_C_SOURCE -I$(srcdir)/include -I$(srcdir)/src -I$(srcdir)/cl \
	$(LIBRARY_CFLAGS) $(RUN_CFLAGS) $(CHECK_CFLAGS) $(MPI_CFLAGS)
AM_CFLAGS = -std=c11 -fvisibility=hidden $(WARNING_CFLAGS)

EXTRA_DIST = README.md LICENSE quickstart build-aux/apt-install.sh build-aux/embed.sh build-aux/keys.py docs
dist_man_MANS = docs/xfas.1
CLEANFILES = embedded_kernels.c embedded_cases.c embedded_references.c embedded_shapes.c

# The command and the tests link these parts directly, to reach what the shared libraries hide.
noinst_LTLIBRARIES = libbase.la libcore.la librun.la
libbase_la_SOURCES =
libcore_la_SOURCES = src/base/version.c
librun_la_SOURCES =
xfas_SOURCES =
nodist_libcore_la_SOURCES = embedded_kernels.c
nodist_librun_la_SOURCES = embedded_cases.c embedded_references.c embedded_shapes.c

include include/Makefile.am
include cl/Makefile.am
include data/Makefile.am
include src/base/Makefile.am
include src/device/Makefile.am
include src/grid/Makefile.am
include src/multigrid/Makefile.am
include src/reference/Makefile.am
include src/models/Makefile.am
include src/io/Makefile.am
include src/case/Makefile.am
include src/run/Makefile.am
include src/cli/Makefile.am
include src/python/Makefile.am
include peers/Makefile.am
include studies/Makefile.am
include tests/Makefile.am

lib_LTLIBRARIES = libxfas.la libxfas-run.la
libxfas_la_SOURCES =
libxfas_la_LIBADD = libcore.la libbase.la $(LIBRARY_LIBS) -lm
libxfas_la_LDFLAGS = -version-info 1:0:1 -no-undefined

libxfas_run_la_SOURCES =
libxfas_run_la_LIBADD = librun.la libbase.la libxfas.la $(RUN_LIBS) -lm
libxfas_run_la_LDFLAGS = -version-info 0:0:0 -no-undefined

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = xfas.pc xfas-run.pc

noinst_PROGRAMS = examples/cavity examples/own_queue examples/run_arrays
examples_cavity_LDADD = libxfas.la
examples_own_queue_LDADD = libxfas.la $(LIBRARY_LIBS)
examples_run_arrays_LDADD = libxfas-run.la libxfas.la -lm

# Both libraries again, with MPI, so that other programs need not link it.
if HAVE_MPI
lib_LTLIBRARIES += libxfas-mpi.la libxfas-run-mpi.la
noinst_LTLIBRARIES += libteam.la
libteam_la_SOURCES = src/device/team_mpi.c
libxfas_mpi_la_SOURCES =
libxfas_mpi_la_LIBADD = libteam.la $(libxfas_la_LIBADD) $(MPI_LIBS)
libxfas_mpi_la_LDFLAGS = $(libxfas_la_LDFLAGS)
libxfas_run_mpi_la_SOURCES =
libxfas_run_mpi_la_LIBADD = librun.la libbase.la libxfas-mpi.la $(RUN_LIBS) -lm
libxfas_run_mpi_la_LDFLAGS = $(libxfas_run_la_LDFLAGS)
pkgconfig_DATA += xfas-mpi.pc xfas-run-mpi.pc
noinst_PROGRAMS += examples/ranks
examples_ranks_LDADD = libxfas-mpi.la $(MPI_LIBS) -lm
command_team = libteam.la
endif

# It holds the libraries' parts itself, so that it runs from the build folder and from any prefix.
bin_PROGRAMS = xfas
xfas_LDADD = librun.la $(command_team) libcore.la libbase.la $(RUN_LIBS) $(LIBRARY_LIBS) $(MPI_LIBS) -lm

print-flags:
	@echo -std=c11 $(AM_CPPFLAGS) -I$(srcdir)/tests -DPACKAGE_VERSION='"$(PACKAGE_VERSION)"' -DHAVE_MPI

completiondir = $(datadir)/bash-completion/completions
EXTRA_DIST += data/xfas.bash

install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(completiondir)'
	$(INSTALL_DATA) $(srcdir)/data/xfas.bash '$(DESTDIR)$(completiondir)/xfas'

uninstall-local:
	rm -f '$(DESTDIR)$(completiondir)/xfas'

update-keys: xfas
	./xfas keys --json | python3 $(srcdir)/build-aux/keys.py >$(srcdir)/docs/keys.md

.PHONY: print-flags update-keys

embed = $(SHELL) $(srcdir)/build-aux/embed.sh

embedded_kernels.c: $(kernel_files:%=$(srcdir)/cl/%) Makefile
	$(AM_V_GEN)$(embed) xfas_kernel_files $(srcdir)/cl '' $(kernel_files) >$@.part && mv $@.part $@

embedded_cases.c: $(shipped_cases:%=$(srcdir)/data/cases/%.ini) Makefile
	$(AM_V_GEN)$(embed) xfas_case_files $(srcdir)/data/cases .ini $(shipped_cases) >$@.part && mv $@.part $@

embedded_references.c: $(references:%=$(srcdir)/data/reference/%.csv) Makefile
	$(AM_V_GEN)$(embed) xfas_reference_files $(srcdir)/data/reference .csv $(references) >$@.part && mv $@.part $@

embedded_shapes.c: $(shapes:%=$(srcdir)/data/shapes/%) Makefile
	$(AM_V_GEN)$(embed) xfas_shape_files $(srcdir)/data/shapes '' $(shapes) >$@.part && mv $@.part $@
