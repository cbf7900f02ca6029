#pragma once

#include "lfa/core/stencil.hpp"
