// The checker alone, on stored certificates and on forgeries of them.

#include <random>

#include "pep/proof/certificate_support.hpp"

namespace tightbound::test {
namespace {

using Catch::Contains;
using nlohmann::json;
using pep::Rational;

// Applies a JSON patch, whose strings are in single quotes.
json patched(const std::string& sample, std::string patch) {
  std::ranges::replace(patch, '\'', '"');
  return sample_certificate(sample).patch(json::parse(patch));
}

json with_value(const std::string& sample, const std::string& path, const std::string& value) {
  json document = sample_certificate(sample);
  std::string text = value;
  std::ranges::replace(text, '\'', '"');
  document[json::json_pointer(path)] = json::parse(text);
  return document;
}

std::string rejection(const json& document) {
  const pep::Verdict verdict = verify_json(document);
  CHECK(!verdict.valid);
  CHECK(!verdict.bound);
  CHECK(verdict.theorem.empty());
  return verdict.reason;
}

void scale_number(json& text, const Rational& factor) {
  text = (factor * fraction_in(text)).to_string();
}

// The coefficients in the definitions that are not 1 or -1.
std::vector<json*> steps_of(json& document) {
  std::vector<json*> steps;
  for (json& vector : document["vectors"]) {
    for (std::size_t k = 0; vector.contains("equals") && k < vector["equals"].size(); ++k) {
      if (json& weight = vector["equals"][k][1]; weight != "1" && weight != "-1") {
        steps.push_back(&weight);
      }
    }
  }
  return steps;
}

TEST_CASE("stored certificates of format 1 stay valid") {
  CHECK(verify_json(sample_certificate("minimal")).bound == Rational(1, 2));
  CHECK(verify_json(sample_certificate("nolips")).bound == Rational(2, 3));
  CHECK(verify_json(sample_certificate("gradient_descent")).bound == Rational(3, 10));
  for (const char* name : {"iga", "quadratic", "lojasiewicz_lmi", "blocks", "linear"}) {
    INFO(name);
    CHECK(verify_json(sample_certificate(name)).bound);
  }
  const pep::Verdict ray = verify_json(sample_certificate("ray"));
  CHECK(ray.valid);
  CHECK(!ray.bound);
  CHECK_THAT(ray.theorem, Contains("The worst case is infinite"));
}

TEST_CASE("the theorem states the method and every hypothesis") {
  const std::string theorem = verify_json(sample_certificate("minimal")).theorem;
  for (const char* part : {"f is a closed proper convex function", "f'(x*) = 0",
                           "x1 = x0 - 1/2 f'(x1)", "|x0 - x*|^2 <= 1", "f(x1) - f(x*) <= 1/2"}) {
    CHECK_THAT(theorem, Contains(part));
  }
  SECTION("a pin is stated") {
    const json pinned =
        patched("minimal", R"([{'op': 'add', 'path': '/vectors/1/equals', 'value': []},
                                               {'op': 'remove', 'path': '/proof/squares/0/vector/1'}])");
    CHECK_THAT(verify_json(pinned).theorem, Contains("x* = 0"));
  }
  SECTION("a hypothesis shows its formula, whatever its label") {
    const json forged =
        with_value("minimal", "/hypotheses/1",
                   "{'label': 'convexity of f', 'nonnegative': {'scalars': [[1, '-1']]}}");
    CHECK_THAT(verify_json(forged).theorem, Contains("-f(x1) >= 0"));
  }
  SECTION("samples that share a gradient or a value say so") {
    const json shared = with_value("minimal", "/functions/0/samples/2", "[2, 3, 1]");
    CHECK_THAT(verify_json(shared).theorem,
               Contains("f'(x0) = f'(x1)") && Contains("f(x0) = f(x1)"));
  }
}

TEST_CASE("one change to a valid certificate is rejected") {
  const std::string name = GENERATE("nolips", "gradient_descent", "iga");
  const json valid = sample_certificate(name);
  std::mt19937 random(7);
  for (int trial = 0; trial < 120; ++trial) {
    json changed = valid;
    json& terms = changed["proof"]["terms"];
    std::size_t k = random() % terms.size();
    while (terms[k].contains("hypothesis") || fraction_in(terms[k]["weight"]) < Rational(1, 1000)) {
      k = random() % terms.size();
    }
    const Rational small(1, 10 + static_cast<long>(random() % 1000));
    INFO(name << ", trial " << trial);
    switch (trial % 6) {
      case 0:
        scale_number(changed["bound"], 1 - small / 1000);
        break;
      case 1:
        scale_number(terms[k]["weight"], 1 + small / 1'000'000'000);
        break;
      case 2:
        scale_number(terms[k]["weight"], -1);
        break;
      case 3:
        terms.erase(k);
        break;
      case 4:
        scale_number(*steps_of(changed)[random() % steps_of(changed).size()], 1 - small);
        break;
      default:
        if (json& parameters = changed["functions"][0]["parameters"]; parameters.contains("L")) {
          scale_number(parameters["L"], 1 + small);
        } else {
          changed["functions"][0]["class"] = "smooth";
          parameters["L"] = "1";
        }
    }
    CHECK(!rejection(changed).empty());
  }
}

TEST_CASE("a larger bound is still proved") {
  CHECK(verify_json(with_value("minimal", "/bound", "'0.75'")).bound == Rational(3, 4));
}

TEST_CASE("forged proofs are rejected") {
  const auto [sample, path, value,
              reason] = GENERATE(table<const char*, const char*, const char*, const char*>({
      {"minimal", "/proof/measure_weights/0", "'1/2'", "add up to 1"},
      {"minimal", "/proof/squares/0/weight", "'-1/2'", "square is negative"},
      {"minimal", "/proof/squares", "[]", "not the sum of squares"},
      {"minimal", "/proof/null_vectors", "[[[2, '1']]]", "not in the kernel"},
      {"minimal", "/proof/null_vectors", "[[[3, '0'], [1, '1'], [2, '1']]]", "no pivot"},
      {"minimal", "/proof/null_vectors", "[[[1, '1'], [2, '1']], [[2, '1'], [1, '1']]]", "earlier"},
      {"minimal", "/proof/terms/1/condition", "'curvature'", "not one that its class has"},
      {"minimal", "/proof/terms/1/samples", "[0]", "wrong number"},
      {"minimal", "/proof/terms/1/weight", "[['1', '0'], ['0', '1']]", "size"},
      {"minimal", "/functions/0/class", "'concave'", "unknown"},
      {"minimal", "/functions/0/class", "'unspecified'", "not one that its class has"},
      {"minimal", "/functions/0/class", "'indicator'", "has no values"},
      {"minimal", "/functions/0/parameters", "{'mu': '1'}", "other parameters"},
      {"minimal", "/functions/0/point", "1", "other parameters"},
      {"gradient_descent", "/functions/0/parameters/L", "'0'", "out of range"},
      {"gradient_descent", "/functions/0/parameters/L", "'-3'", "out of range"},
      {"lojasiewicz_lmi", "/functions/0/parameters/mu", "'2'", "out of range"},
      {"lojasiewicz_lmi", "/functions/0/samples/0/1", "1", "zero vector"},
      {"blocks", "/functions/0/parameters/d", "'1'", "out of range"},
      {"nolips", "/sums/0/terms/0/1", "'2'", "do not add up"},
      {"nolips", "/sums/0/samples/0/of/0", "2", "different points"},
      {"ray", "/hypotheses/0/nonnegative/constant", "'-1'", "breaks the hypothesis"},
      {"ray", "/measures/1", "{'constant': '1'}", "does not grow"},
      {"ray", "/functions/0/class", "'affine'", "breaks the condition"},
      {"ray", "/functions/0/class", "'convex_qg'", "proves nothing"},
  }));
  INFO(path << " = " << value);
  CHECK_THAT(rejection(with_value(sample, path, value)), Contains(reason));
}

TEST_CASE("the weights of an LMI must be PSD") {
  json document = sample_certificate("quadratic");
  for (json& term : document["proof"]["terms"]) {
    if (json& weight = term["weight"]; weight.is_array()) {
      weight[0][1] = (fraction_in(weight[0][1]) + 1000).to_string();
    }
  }
  CHECK_THAT(rejection(document), Contains("not a PSD matrix"));
}

TEST_CASE("a ray is checked on every pair of samples") {
  const json valid = sample_certificate("ray");
  for (const json& function : valid["functions"]) {
    for (const json& sample : function["samples"]) {
      json changed = valid;
      changed["ray"]["scalars"][sample[2].get<int>()][2] = "1/1000000";
      CHECK_THAT(rejection(changed), Contains("ray"));
    }
  }
}

TEST_CASE("malformed certificates are refused") {
  const auto [path, value, message] = GENERATE(table<const char*, const char*, const char*>({
      {"/format", "3", "versions that this checker reads"},
      {"/format", "2", "unexpected key"},
      {"/bound", "0.5", "written as text"},
      {"/bound", "'1/0'", "divides by zero"},
      {"/bound", "'1e999999999'", "must be a number"},
      {"/bound", "' 1'", "must be a number"},
      {"/bound", "null", "unexpected key"},
      {"/comment", "'for all smooth f'", "unexpected key"},
      {"/vectors/4/equals/0/0", "4", "index below 4"},
      {"/vectors/4/equals/0/0", "-1", "index below 4"},
      {"/vectors/4/equals/0/0", "3", "repeats an index"},
      {"/vectors/3/name", "'f(x0)'", "must be a letter"},
      {"/vectors/3/name", "'x0'", "repeats a name"},
      {"/vectors/3/name", "'f'", "repeats a name"},
      {"/vectors/3/name", "'x\\u043e'", "must be a letter"},
      {"/hypotheses/0/label", "'\\u001b[2K'", "printable"},
      {"/hypotheses/0/label", "'a\\nThen'", "printable"},
      {"/hypotheses/0/zero", "{}", "unexpected key"},
      {"/measures", "[]", "must not be empty"},
      {"/proof/squares/0/vector/0/0", "4", "free vectors"},
      {"/proof/terms/1/samples/0", "2", "index below 2"},
  }));
  INFO(path << " = " << value);
  CHECK_THROWS_WITH(verify_json(with_value("minimal", path, value)), Contains(message));
}

TEST_CASE("truncated, ambiguous and oversized text is refused") {
  const std::string text = sample_certificate("minimal").dump();
  for (std::size_t length = 0; length < text.size(); ++length) {
    REQUIRE_THROWS_AS(pep::verify(text.substr(0, length)), std::invalid_argument);
  }
  CHECK_THROWS_WITH(pep::verify(R"({"bound":"0",)" + text.substr(1)), Contains("repeats a key"));
  CHECK_THROWS_WITH(pep::verify(text + '\0' + "more"), Contains("zero byte"));
  CHECK_THROWS_WITH(pep::verify(text + text), Contains("not valid JSON"));
  CHECK_THROWS_WITH(pep::verify(std::string(100'000, '[')), Contains("nested"));
  CHECK_THROWS_WITH(pep::verify(std::string(33U << 20U, ' ')), Contains("32 MiB"));
  CHECK_THROWS_WITH(
      verify_json(with_value("minimal", "/bound", "'" + std::string(20'001, '1') + "'")),
      Contains("20000 characters"));
  CHECK(pep::verify("\xEF\xBB\xBF" + text + "\r\n").valid);
}

TEST_CASE("certificates that would explode are refused") {
  json document = sample_certificate("minimal");
  json& vectors = document["vectors"];
  const auto add_chain = [&](const std::string& coefficient, int length) {
    for (int k = 0; k < length; ++k) {
      vectors.push_back({{"equals", json::array({{vectors.size() - 1, coefficient}})}});
    }
  };
  SECTION("denominators") { add_chain("1/" + std::string(1000, '7'), 100); }
  SECTION("numerators") { add_chain(std::string(1000, '7'), 100); }
  SECTION("many columns of long numbers") {
    add_chain("1/" + std::string(1000, '7'), 50);
    vectors.insert(vectors.end(), 20'000, json::object());
  }
  SECTION("a product of long combinations") {
    json terms = json::array();
    for (int k = 0; k < 20'000; ++k) {
      terms.push_back({vectors.size(), "1"});
      vectors.push_back(json::object());
    }
    document["measures"][0]["products"] = json::array({{"1", terms, terms}});
  }
  CHECK_THROWS_WITH(verify_json(document), Contains("over the limit"));
}

// The measure <a, b> of two vectors at the end of random definitions, and the hypothesis that its
// naive expansion is at most 1.
TEST_CASE("products of defined vectors equal their naive expansion") {
  std::mt19937 random(GENERATE(range(0, 20)));
  constexpr int free_count = 4;
  json document = sample_certificate("minimal");
  document["functions"] = document["vectors"] = json::array();
  std::vector<std::vector<Rational>> expansions;
  for (int v = 0; v < 14; ++v) {
    std::vector<Rational> expansion(free_count);
    json terms = json::array();
    for (int earlier = std::max(0, v - 4); earlier < v && v >= free_count; ++earlier) {
      const Rational weight(static_cast<long>(random() % 19) - 9,
                            1 + static_cast<long>(random() % 12));
      terms.push_back({earlier, weight.to_string()});
      for (int b = 0; b < free_count; ++b) {
        expansion[b] += weight * expansions[earlier][b];
      }
    }
    if (v < free_count) {
      expansion[v] = 1;
    }
    document["vectors"].push_back(v < free_count ? json::object() : json{{"equals", terms}});
    expansions.push_back(expansion);
  }
  const auto product = [](const Rational& weight, int a, int b) {
    return json::array({weight.to_string(), json::array({{a, "1"}}), json::array({{b, "1"}})});
  };
  json naive = json::array();
  for (int k = 0; k < free_count * free_count; ++k) {
    const int a = k / free_count;
    const int b = k % free_count;
    naive.push_back(product(-expansions[12][a] * expansions[13][b], a, b));
  }
  document["bound"] = "1";
  document["measures"][0] = {{"products", json::array({product(1, 12, 13)})}};
  document["hypotheses"][0]["nonnegative"]["products"] = naive;
  document["proof"]["terms"] = json::array({{{"hypothesis", 0}, {"weight", "1"}}});
  document["proof"]["squares"] = json::array();
  CHECK(verify_json(document).valid);

  json& entry = document["hypotheses"][0]["nonnegative"]["products"][1][0];
  entry = (fraction_in(entry) + Rational::parse("1e-60")).to_string();
  CHECK(!verify_json(document).valid);
}

}  // namespace
}  // namespace tightbound::test
