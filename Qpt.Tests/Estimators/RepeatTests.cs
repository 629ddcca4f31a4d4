using static Qpt.Tests.Labs;

namespace Qpt.Tests;

public class RepeatTests : WithFiles
{
    private static readonly Channel Ideal = Gates.Haar(2, 1);
    private static readonly ReconstructionOptions Brief = new() { Draws = 120 };

    private static readonly Lazy<(Simulation Run, Reconstruction Fit)> Usual = new(() =>
    {
        var run = Simulation.Run(Good(Ideal), Poor());
        return (run, Tomography.Reconstruct(run.Data));
    });

    [Test]
    public void AGoodGateInAPoorLabGetsItsOwnFidelityAndTheBadCircuitsAreNamed()
    {
        var (run, fit) = Usual.Value;
        AssertHolds(fit, Good(Ideal), Ideal, widest: 0.0016);
        AssertPhysical(fit.Channel);
        Assert.That(fit.Diagnoses, Is.Empty);
        var visible = run.Data.Circuits.Where(rows => rows.Any(row => Math.Abs(run.Corruption[row]) > 0.1));
        Assert.That(visible.Select(rows => rows.Intersect(fit.Flagged)), Is.Not.Empty.And.All.Not.Empty);
        Assert.That(fit.Flagged.Count(row => run.Corruption[row] == 0), Is.AtMost(0.02 * 600));
    }

    [Test]
    public void TheApparatusAndTheDepthsAreReported()
    {
        var fit = Usual.Value.Fit;
        Assert.That(fit.Apparatus, Is.EqualTo(ApparatusKind.Fitted));
        foreach (var (found, known) in fit.FittedQubits.Zip(Errors))
        {
            Assert.That(
                found.Thermal.Value + found.P1Given0.Value,
                Is.EqualTo(known.Thermal + known.P1Given0).Within(0.005)
            );
            Assert.That(
                known.P0Given1,
                Is.InRange(found.P0Given1.Interval.Value.Low, found.P0Given1.Interval.Value.High)
            );
            Assert.That(found.Pulses.Select(pulse => pulse.Name), Is.EqualTo("A D L R V X Y".Split(' ')));
        }

        Assert.That(fit.Depths.Select(depth => depth.Repeats), Is.EqualTo(new[] { 0, 1, 2, 4, 8, 16, 32 }));
        Assert.That(fit.Depths.Select(depth => depth.Misfit), Is.All.InRange(0.6, 1.3));
        Assert.That(
            fit.Depths.Select(depth => depth.MeasuredSurvival - depth.FittedSurvival),
            Is.All.InRange(-0.02, 0.02)
        );
        Assert.That(fit.Depths[0].MeasuredSurvival, Is.InRange(0.85, 0.95));
        Assert.That(fit.Depths[0].MeasuredSurvival - fit.Depths[^1].MeasuredSurvival, Is.InRange(0.02, 0.12));
    }

    [Test]
    public void ASavedResultAndItsPageKeepTheApparatus()
    {
        var fit = Usual.Value.Fit;
        fit.Save(PathOf("result.json"), Ideal);
        var loaded = Reconstruction.Load(PathOf("result.json"), fit.Data);
        Report.Save(PathOf("report.html"), loaded, Ideal);
        var apparatus = ReadJson("result.json").GetProperty("apparatus");
        var thermal = apparatus.GetProperty("qubits")[1].GetProperty("thermal");

        Assert.That(apparatus.GetProperty("kind").GetString(), Is.EqualTo("fitted"));
        Assert.That(Numbers(thermal, "interval")[1], Is.EqualTo(fit.FittedQubits[1].Thermal.Interval.Value.High));
        Assert.That(loaded.Predictions, Is.EqualTo(fit.Predictions));
        Func<Reconstruction, IReadOnlyList<IReadOnlyList<string>>>[] tables =
        [
            ResultSummary.Readout,
            ResultSummary.Pulses,
            ResultSummary.Crosstalk,
            ResultSummary.Depths,
        ];
        Assert.That(
            tables.Select(table => table(Reconstruction.Load(PathOf("result.json")))),
            Is.EqualTo(tables.Select(table => table(fit)))
        );
        Assert.That(
            File.ReadAllText(PathOf("report.html")),
            Does.Contain("Survival against the repeats").And.Contain(ResultSummary.Readout(fit)[2][3])
        );
    }

    [Test]
    public void AnIdealOrAKnownApparatusIsNotFitted()
    {
        var options = Poor() with { PulseError = 0 };
        var data = Simulation.Run(Good(Ideal), options).Data;
        var known = Tomography.Reconstruct(data, Brief with { Spam = options.Spam });
        var ideal = Tomography.Reconstruct(data, Quick with { Apparatus = ApparatusKind.Ideal });

        AssertHolds(known, Good(Ideal), Ideal, widest: 0.0016);
        Assert.That((known.Apparatus, ideal.Apparatus), Is.EqualTo((ApparatusKind.Known, ApparatusKind.Ideal)));
        Assert.That(ideal.Warnings, Is.Not.Empty);
        Assert.That(
            ResultSummary.Conditions(ideal)[0].Value,
            Does.Contain("the fidelity includes").And.Contain("take them out")
        );
    }

    [TestCase(2, 0.002, 0.003, 0, 2, 3, 5, 17)]
    [TestCase(1, 0.00003, 0.0008, 0, 1, 1, 10, 99, 1000, 10_000)]
    public void AnyPatternOfRepeatsWorks(int qubits, double error, double widest, params int[] repeats)
    {
        var ideal = Gates.Haar(qubits, 2);
        var plan = Planned(PathOf("plan.csv"), qubits, circuits: 150, repeats);
        var fit = Tomography.Reconstruct(Simulation.Run(Good(ideal, error), plan, Poor(qubits)).Data, Brief);
        AssertHolds(fit, Good(ideal, error), ideal, widest);
        Assert.That(fit.Flagged, Has.Count.LessThan(0.12 * plan.Rows.Count));
    }

    [Test]
    public void SingleProjectorsWorkToo()
    {
        var data = Simulation.Run(Good(Ideal), Poor() with { Circuits = false, Configurations = 500 }).Data;
        double fidelity = Tomography.Reconstruct(data, Brief).Channel.ProcessFidelity(Ideal);
        Assert.That(fidelity, Is.EqualTo(Good(Ideal).ProcessFidelity(Ideal)).Within(0.001));
    }

    [Test]
    public void TheQuickFitOfThreeQubitsIsTheGatesOwn()
    {
        var lab = Poor() with { Configurations = 240, Repeats = 16, Spam = new SpamModel([.. Errors, Errors[0]]) };
        var (ideal, gate) = (Gates.Haar(3, 1), Good(Gates.Haar(3, 1), 0.005));
        var fit = Tomography.Reconstruct(Simulation.Run(gate, lab).Data, Quick);
        Assert.That(fit.Channel.ProcessFidelity(ideal), Is.EqualTo(gate.ProcessFidelity(ideal)).Within(0.0015));
        Assert.That(fit.FittedQubits.Select(qubit => qubit.Thermal.Interval), Is.All.Null.And.Exactly(3).Items);
    }

    [Test]
    public void ACalibrationIsFittedWithItsPulseErrorsAndLeavesTheRowsAsTheyAre()
    {
        var lab = Poor() with { Repeats = null, Configurations = 100, Shots = 40_000 };
        var idle = Simulation.Run(Gates.Identity(2), lab with { Corrupted = 0 }).Data;
        var fit = Tomography.Reconstruct(
            Simulation.Run(Good(Ideal), lab).Data,
            Brief with
            {
                Spam = SpamModel.Estimate(idle),
            }
        );
        AssertHolds(fit, Good(Ideal), Ideal, widest: 0.003);
        Assert.That(
            (fit.Apparatus, fit.Corruption.Count, fit.Warnings.Count),
            Is.EqualTo((ApparatusKind.Fitted, 400, 0))
        );
        Assert.That(fit.Options.Spam.Qubits[0].P0Given1, Is.EqualTo(Errors[0].P0Given1).Within(0.005));
    }

    [Test]
    public void ACalibrationThatCannotJoinRepeatsIsRefused()
    {
        var idle = Simulation.Run(Gates.Identity(2), Poor() with { Repeats = null, Shots = null }).Data;
        var options = Quick with { Spam = SpamModel.Estimate(idle) };
        AssertRefused(() => Tomography.Reconstruct(Usual.Value.Run.Data, options), "same size and kind");
    }

    [Test]
    public void ExactDataGivesTheExactFidelityWithNoWarning()
    {
        var ideal = Gates.Haar(1, 1);
        var fit = Tomography.Reconstruct(Simulation.Run(Good(ideal), Poor(1) with { Shots = null }).Data, Brief);
        Assert.That(fit.Channel.ProcessFidelity(ideal), Is.EqualTo(Good(ideal).ProcessFidelity(ideal)).Within(2e-5));
        Assert.That(fit.Warnings, Is.Empty);
    }

    [Test]
    public void EvenASmallPlanHasEveryDepth()
    {
        var options = new PlanOptions
        {
            Configurations = 16,
            Circuits = true,
            Repeats = 8192,
        };
        Assert.That(Plan.For(Gates.Haar(1, 1), options).Rows.DistinctBy(row => row.Repeats).Count(), Is.EqualTo(15));
        AssertRefused(() => Plan.For(Gates.Haar(1, 1), options with { Configurations = 15 }), "at least 16");
    }

    [Test]
    public void AnAcceleratorFitsAsTheCpuDoes()
    {
        TestDevices.Require(DeviceKind.OpenCL);
        var data = Simulation.Run(Good(Gates.Haar(1, 1)), Poor(1) with { Repeats = 12 }).Data;
        double Fidelity(DeviceKind device) =>
            Tomography
                .Reconstruct(data, new() { Device = device, Draws = 20 })
                .Channel.ProcessFidelity(Gates.Haar(1, 1));
        Assert.That(Fidelity(DeviceKind.OpenCL), Is.EqualTo(Fidelity(DeviceKind.Cpu)).Within(0.0005));
    }

    [Test]
    public void ACancelledFitIsStillAChannel()
    {
        var fit = Tomography.Reconstruct(
            Simulation.Run(Good(Ideal), Poor()).Data,
            null,
            null,
            new CancellationToken(canceled: true)
        );
        AssertPhysical(fit.Channel);
        Assert.That((fit.Status, fit.Predictions.Count), Is.EqualTo((SolveStatus.Cancelled, 600)));
    }

    [TestCase("0 2 4", "", "multiple of 2")]
    [TestCase("0", "", "no gate to fit")]
    [TestCase("0 1", "--estimator lasso", "needs the robust estimator")]
    [TestCase("0 1", "--lossy", "not lossy")]
    [TestCase("1", "--apparatus fitted --estimator lasso", "Fitting the apparatus needs")]
    [TestCase("1", "--gate Gx", "Only a pyGSTi data set")]
    public void WhatCannotBeFittedIsRefused(string repeats, string flags, string cause)
    {
        string path = Write(
            $"prep,basis,repeats,0,1\n{string.Concat(repeats.Split(' ').Select(k => $"H,Z,{k},9,1\n"))}"
        );
        var (status, _, error) = Qpt(["reconstruct", path, .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);
        Assert.That(status, Is.EqualTo(2));
        Assert.That(error, Does.Contain(cause));
    }

    [Test]
    public void ChosenCircuitsNarrowTheIntervalAndMoreCanBeAdded()
    {
        var plan = Plan.For(
            Ideal,
            new()
            {
                Configurations = 150,
                Circuits = true,
                Repeats = 32,
            }
        );
        plan.Save(PathOf("plan.csv"));
        var fit = Tomography.Reconstruct(
            Simulation.Run(Good(Ideal), Plan.Load(PathOf("plan.csv")), Poor()).Data,
            Brief
        );
        var (low, high) = Usual.Value.Fit.FidelityInterval(Ideal).Value;
        AssertHolds(fit, Good(Ideal), Ideal, widest: 0.8 * (high - low));

        var more = Plan.After(fit, new() { Configurations = 40 });
        Assert.That(more.Rows.Max(row => row.Repeats), Is.EqualTo(32));
        Assert.That(more.ExpectedWidth, Is.InRange(more.PresentWidth / 2, more.PresentWidth));
    }
}
