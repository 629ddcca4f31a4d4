using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Tests;

public class ErrorBudgetTests : WithFiles
{
    private static readonly Dictionary<string, double> Terms = new()
    {
        ["H XI"] = 0.04,
        ["H ZY"] = -0.025,
        ["S IZ"] = 0.012,
        ["S YX"] = 0.005,
    };

    [Test]
    public void CompareReturnsAKnownGeneratorsTerms()
    {
        Erring().Save(PathOf("channel.json"));
        var (status, output, _) = Qpt(
            "compare",
            PathOf("channel.json"),
            "--target",
            "haar2:5",
            "--out",
            PathOf("figures.json")
        );
        var figures = ReadJson("figures.json");
        var found = figures
            .GetProperty("errorTerms")
            .EnumerateArray()
            .Select(term =>
                (
                    Name: $"{term.GetProperty("kind")} {term.GetProperty("pauli")}",
                    Value: term.GetProperty("value").GetDouble()
                )
            )
            .ToArray();

        Assert.That((status, found.Length, found[0].Name), Is.EqualTo((0, 30, "H XI")));
        Assert.That(
            found.Select(term => term.Value),
            Is.EqualTo(found.Select(term => Terms.GetValueOrDefault(term.Name))).Within(1e-9)
        );
        Assert.That(
            figures.GetProperty("errorBudget").EnumerateObject().Sum(part => part.Value.GetDouble()),
            Is.EqualTo(1 - figures.GetProperty("processFidelity").GetDouble()).Within(1e-12)
        );
        Assert.That(output, Does.Contain("Diamond distance").And.Match(@"H ZY +-0\.02500"));
    }

    [Test]
    public void RealTermsStandOutFromTheNoise()
    {
        var data = Simulation
            .Run(
                Erring(),
                new()
                {
                    Configurations = 324,
                    Circuits = true,
                    Shots = 4000,
                }
            )
            .Data;
        var budgets = Enumerable
            .Range(0, 4)
            .Select(seed => Tomography.Reconstruct(data, new() { Seed = seed }).ErrorBudget(Gates.Haar(2, 5)).Terms)
            .ToArray();
        static string Name(ErrorTerm term) => $"{term.Letter} {term.Pauli}";
        var named = budgets.Select(found => found.Where(term => term.StandsOut).Select(Name).ToArray()).ToArray();

        // In about one run of four a chain misses the faintest term, whose interval then widens to say so.
        Assert.That(named, Has.All.SubsetOf(Terms.Keys));
        Assert.That(named, Has.All.SupersetOf(Terms.Keys.Except(["S YX"])));
        Assert.That(named, Has.Some.EquivalentTo(Terms.Keys));

        var terms = budgets[0];
        Assert.That(
            terms.Count(term =>
                Math.Abs(term.Value - Terms.GetValueOrDefault(Name(term))) <= term.Interval!.Value.High - term.Value
            ),
            Is.GreaterThanOrEqualTo(27)
        );
    }

    [Test]
    public void ATermStandsOutOnlyIfChanceWouldGiveNoneSoLargeAmongThirty()
    {
        // A normal exceeds 3.144 in size with a chance of 0.05/30, and an interval reaches 1.960 deviations.
        ErrorTerm[] terms =
        [
            .. from shots in new[] { 100, 200, 400, 800, 1600, 3200 }
            let data = Simulation
                .Run(
                    Erring(),
                    new()
                    {
                        Configurations = 80,
                        Circuits = true,
                        Shots = shots,
                    }
                )
                .Data
            from term in Tomography.Reconstruct(data).ErrorBudget(Gates.Haar(2, 5)).Terms
            select term,
        ];
        static double Deviations(ErrorTerm term) =>
            1.960 * Math.Abs(term.Value) / (term.Interval!.Value.High - term.Value);
        Assert.That(terms.Select(Deviations), Has.Some.InRange(1.96, 3.144));
        Assert.That(terms.Select(term => term.StandsOut), Is.EqualTo(terms.Select(term => Deviations(term) > 3.144)));
    }

    [Test]
    public void TheBudgetSplitsARotationFromDepolarizing()
    {
        var budget = Gates.H.Then(Gates.Rotation(0, 1, 0, 0.2)).Then(Noise.Depolarizing(1, 0.04)).ErrorBudget(Gates.H);
        Assert.That(
            new[] { budget.Coherent, budget.Incoherent },
            Is.EqualTo(new[] { 0.96 * Math.Pow(Math.Sin(0.1), 2), 0.03 }).Within(1e-9)
        );
    }

    [Test]
    public void AHalfTurnHasNoLogarithm() =>
        Assert.That(Gates.X.ErrorBudget(Gates.Identity(1)).Note, Does.Contain("no usable logarithm"));

    [Test]
    public void TheDiamondBracketHoldsTheClosedForms([Values(1, 2, 3)] int qubits)
    {
        var gate = Gates.Haar(qubits, 1);
        Channel After(Channel error) => gate.Then(qubits == 1 ? error : error.Tensor(Gates.Identity(qubits - 1)));
        (Channel Noisy, double Distance)[] cases =
        [
            (After(Gates.Rotation(1, 2, 3, 0.3)), 2 * Math.Sin(0.15)),
            (After(Noise.AmplitudeDamping(1, 0.07)), 0.14),
            (gate.Then(Noise.Dephasing(qubits, 0.05)), 2 * (1 - Math.Pow(0.95, qubits))),
            (After(Gates.X), 2),
        ];
        foreach (var (noisy, distance) in cases)
        {
            var (lower, upper) = noisy.DiamondDistance(gate);
            Assert.That(new[] { lower, distance, upper, 1.001 * lower }, Is.Ordered);
        }

        var (low, high) = NoisyGate(qubits).Then(Noise.OverRotation(qubits, 0.1)).DiamondDistance(gate);
        Assert.That(high, Is.InRange(low, 1.001 * low));
    }

    /// <summary>
    /// A gate and then the exponential of the generator, summed as a series on density matrices flattened by rows.
    /// </summary>
    private static Channel Erring()
    {
        var generator = Terms
            .Select(term =>
            {
                var pauli = Operator(term.Key[2..]);
                var rotation =
                    -I * (pauli.KroneckerProduct(Identity(4)) - Identity(4).KroneckerProduct(pauli.Transpose()));
                return term.Value
                    * (term.Key[0] == 'H' ? rotation : pauli.KroneckerProduct(pauli.Transpose()) - Identity(16));
            })
            .Aggregate((a, b) => a + b);
        var error = Enumerable
            .Range(1, 20)
            .Reverse()
            .Aggregate(Identity(16), (sum, order) => Identity(16) + (generator * sum / order));
        return Gates
            .Haar(2, 5)
            .Then(Representations.Read(error.ToHost(), Representation.Superoperator, Convention.Qpt));
    }
}
