using static Qpt.Tests.Labs;

namespace Qpt.Tests;

public class AdviceTests
{
    private static readonly Channel Damped = Gates.Cz.Then(Noise.AmplitudeDamping(2, 0.002));

    private static readonly Lazy<Score> OfDamped = new(() =>
        Tomography.Reconstruct(Simulation.Run(Damped, Poor()).Data).ScoreAgainst(Gates.Cz)
    );

    [Test]
    public void APhaseBeforeACnotIsNotCalledACoupling()
    {
        var gate = Gates.Identity(1).Tensor(Gates.Rotation(0, 0, 1, 0.2)).Then(Gates.Cnot);

        // That costs sin²(0.1), and after the gate it is a ZZ rotation.
        Assert.That(
            ResultSummary.LargestErrors(gate.ScoreAgainst(Gates.Cnot), 5).Single(),
            Does.Match(@"^Z phases cost 0\.010*\.")
        );
    }

    [Test]
    public void RandomErrorsThatDoNotStandOutAreListedAsOne() =>
        Assert.That(ResultSummary.LargestErrors(OfDamped.Value, 5), Has.One.StartWith("Random errors that"));

    [Test]
    public void RatesThatTheGateTurnsIntoEachOtherAreNotToldApart()
    {
        // Damping after the gate has IX and no ZX. Damping before it has ZX and no IX, and repeats look the same.
        var terms = OfDamped.Value.Budget.Terms.Where(term => term.Kind == ErrorKind.Stochastic);
        var truth = Damped.ErrorBudget(Gates.Cz).Terms.ToDictionary(term => (term.Kind, term.Pauli));
        foreach (var term in terms.Where(term => term.Pauli is "IX" or "ZX" or "XI" or "XZ"))
        {
            var (low, high) = term.Interval.Value;
            Assert.That(truth[(term.Kind, term.Pauli)].Value, Is.InRange(low, high));
        }
    }
}
