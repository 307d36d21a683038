/* xfas: matrix-free multigrid on OpenCL. Include <xfas/opencl.h> as well to use your own queue and buffers. */
#ifndef XFAS_XFAS_H
#define XFAS_XFAS_H

#include <xfas/boundary.h>
#include <xfas/cahn_hilliard.h>
#include <xfas/carried.h>
#include <xfas/device.h>
#include <xfas/elliptic.h>
#include <xfas/field.h>
#include <xfas/flow.h>
#include <xfas/forcing.h>
#include <xfas/grains.h>
#include <xfas/grid.h>
#include <xfas/heat.h>
#include <xfas/medium.h>
#include <xfas/model.h>
#include <xfas/solid.h>
#include <xfas/solver.h>
#include <xfas/status.h>
#include <xfas/team.h>
#include <xfas/two_phase.h>

#endif
