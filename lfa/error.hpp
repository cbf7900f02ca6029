#pragma once

#include "lfa/core/error.hpp"
