#pragma once

#include "lfa/core/sampling.hpp"
#include "lfa/input/method.hpp"
