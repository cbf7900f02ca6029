#pragma once

#include "lfa/core/rational.hpp"
