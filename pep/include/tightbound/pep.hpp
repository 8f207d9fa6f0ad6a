#pragma once

// The whole modelling library.

#include "tightbound/pep/algebra.hpp"
#include "tightbound/pep/certificate.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/concrete.hpp"
#include "tightbound/pep/design.hpp"
#include "tightbound/pep/function.hpp"
#include "tightbound/pep/function_class.hpp"
#include "tightbound/pep/instance.hpp"
#include "tightbound/pep/interpolation.hpp"
#include "tightbound/pep/lower_bound.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/model.hpp"
#include "tightbound/pep/operators.hpp"
#include "tightbound/pep/partition.hpp"
#include "tightbound/pep/plot.hpp"
#include "tightbound/pep/proof.hpp"
#include "tightbound/pep/rates.hpp"
#include "tightbound/pep/rational.hpp"
#include "tightbound/pep/solve.hpp"
#include "tightbound/pep/steps.hpp"
