using Qpt.Estimators.Posterior;
using Qpt.Forward;

namespace Qpt;

/// <content>What the options ask of the data and of the machine.</content>
public sealed partial record ReconstructionOptions
{
    /// <summary>The ranks that most fits end at, and the gradients that they take to get there.</summary>
    private const int LassoRank = 12;
    private const int RobustRank = 4;
    private const double LassoGradients = 300;
    private const double RobustGradients = 1500;
    private const int PosteriorRank = 8;
    private const double GradientsPerDraw = 25;

    /// <summary>Enough for the ends of an interval to vary by about a tenth of its width from seed to seed.</summary>
    private const int UsualDraws = 400;

    private const int MostQubitsByDefault = 4;

    /// <summary>
    /// With more rows times outcomes than this, the usual draws would take over a minute on two cores.
    /// </summary>
    private const int ManyAmplitudes = 500_000;

    internal int DrawCount(int qubits, int rows, bool hasRepeats)
    {
        bool isSlow = (long)rows << qubits > ManyAmplitudes || (hasRepeats && qubits == Limits.RepeatedQubits);
        int usual = isSlow ? UsualDraws / 2 : UsualDraws;
        if (Bootstrap > 0)
            return Math.Max(Bootstrap, Draws > 0 ? Draws.Value : usual);
        return Draws ?? (Estimator == Estimator.Robust && qubits <= MostQubitsByDefault ? usual : 0);
    }

    internal int DrawCount(TomographyData data) => DrawCount(data.Qubits, data.Rows.Count, data.HasRepeats);

    internal Workload Workload(Design design)
    {
        if (Estimator == Estimator.Lasso)
            return new Workload(
                LassoGradients * Footprint.Operations(design, LassoRank, formsMatrix: true),
                Footprint.Bytes(design, LassoRank, formsMatrix: true),
                LassoGradients
            );

        double fitting = RobustGradients * Footprint.Operations(design, RobustRank, formsMatrix: false);
        int draws = DrawCount(design.Qubits, design.Count, design.HasRepeats);
        if (draws == 0)
            return new Workload(fitting, Footprint.Bytes(design, RobustRank, formsMatrix: false), RobustGradients);

        double sampling = GradientsPerDraw * draws * Footprint.Operations(design, PosteriorRank, formsMatrix: false);
        double kept = 2.0 * sizeof(double) * draws * design.Order * PosteriorRank;
        return new Workload(
            fitting + sampling,
            kept + (PosteriorSampler.Chains * Footprint.Bytes(design, PosteriorRank, formsMatrix: false)),
            RobustGradients + (GradientsPerDraw * draws / PosteriorSampler.Chains)
        )
        {
            Products = Footprint.IsMostlyProducts(design) ? Precision.Single : null,
        };
    }

    internal void Validate(TomographyData data)
    {
        ValidateRanges();
        ValidateApparatus(data);
        Require(
            !Lossy || (data.Scheme == Scheme.Process && !data.ValuesAreExpectations),
            $"A lossy gate needs the process scheme with projectors."
        );
        Require(
            WarmStart is null
                || (WarmStart.Factor.Outputs == 1 << data.Qubits && WarmStart.IsState == (data.Scheme == Scheme.State)),
            $"The warm start is of another size than the data."
        );
        if (Estimator == Estimator.Robust)
            ValidateRobust();
        else
            ValidateLasso(data);
    }

    private static void Require(bool condition, ref InvariantText message) =>
        InvalidInputException.ThrowIf(!condition, message.Finish());

    internal void ValidateRanges()
    {
        Require(
            Enum.IsDefined(Estimator) && Enum.IsDefined(Solver) && Enum.IsDefined(Device) && Basis is not null,
            $"The estimator, solver, device or basis is unknown."
        );
        Require(Mu1 is >= 0 and <= 1e6, $"The weight mu1 must lie between 0 and 1e6, but is {Mu1}.");
        Require(Mu2 is >= 1e-12 and <= 1e6, $"The weight mu2 must lie between 1e-12 and 1e6, but is {Mu2}.");
        Require(Tau2 is >= 1e-12 and <= 1e6, $"The weight tau2 must lie between 1e-12 and 1e6, but is {Tau2}.");
        Require(Tolerance is > 0 and < 1, $"The tolerance must lie above 0 and below 1, but is {Tolerance}.");
        Require(MaxIterations > 0, $"The iteration limit must be above zero, but is {MaxIterations}.");
        Require(Deadline is null || Deadline > TimeSpan.Zero, $"The time limit must be above zero.");
        Require(
            Threads is null or (> 0 and <= Limits.Threads),
            $"The number of threads must lie between 1 and {Limits.Threads}, but is {Threads}."
        );
        Require(
            Draws is null or (>= 0 and <= Limits.Resamples),
            $"The number of draws must lie between 0 and {Limits.Resamples}, but is {Draws}."
        );
        Require(
            Bootstrap is 0 or (>= 20 and <= Limits.Resamples),
            $"A 95% interval needs between 20 and {Limits.Resamples} resamples, not {Bootstrap}."
        );
    }

    private void ValidateRobust()
    {
        Require(!Real, $"Only the lasso can be restricted to a real matrix. Choose the lasso estimator.");
        Require(Solver != Solver.Splitting, $"The splitting solver is for the lasso. Choose the lasso estimator.");
        Require(Basis == OperatorBasis.Pauli, $"The basis is that of the lasso's ℓ1 term. Choose the lasso estimator.");
    }

    private void ValidateLasso(TomographyData data)
    {
        Require(
            data.Scheme == Scheme.State || data.Qubits <= 4,
            $"The lasso takes up to 4 qubits, but the data has {data.Qubits}. "
                + $"The robust estimator takes up to {Limits.ProcessQubits}."
        );
        Require(
            Bootstrap == 0 && Draws is null or 0 && !Lossy,
            $"Error bars and lossy gates need the robust estimator."
        );
        Require(
            !Real || Solver != Solver.Factored,
            $"The factored solver cannot keep a matrix real. Choose the splitting solver."
        );
        Require(
            data.Scheme == Scheme.Process || Basis == OperatorBasis.Pauli,
            $"Only the process scheme has an ℓ1 term to choose a basis for."
        );
    }
}
