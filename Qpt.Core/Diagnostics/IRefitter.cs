using Qpt.Estimators;
using Qpt.Likelihoods;

namespace Qpt.Diagnostics;

/// <summary>How a check tries another explanation of the data. Each call takes a fit of the robust estimator.</summary>
internal interface IRefitter
{
    /// <summary>The same data under other options, starting from this fit.</summary>
    Fit Under(Fit fit, ReconstructionOptions options);

    /// <summary>Any problem, from the usual starts.</summary>
    Fit Afresh(Problem problem);

    /// <summary>The overall efficiency that fits best, and what it gains in log-likelihood.</summary>
    (double Efficiency, double Gain) WithEfficiency(Fit fit);

    /// <summary>The mean loss, under this noise, of a few draws near the fit; NaN if the solve was stopped.</summary>
    double MisfitOfDraws(Fit fit, NoiseModel noise);
}
