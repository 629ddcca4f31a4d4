namespace Qpt.Likelihoods;

/// <summary>A way to score the measured values against a model's means. It knows nothing of channels.</summary>
internal interface ILikelihood
{
    /// <summary>Stores the negative log-likelihood of the sorted rows, and its derivative in each mean.</summary>
    void Score(DeviceVector means, DeviceVector slopes, DeviceVector loss);
}
