using Qpt.Kernels;

namespace Qpt.Forward;

/// <summary>A way to write a channel as real unknowns, seen through the rows of one design.</summary>
/// <remarks>A model knows nothing of the measured values. An <c>ILikelihood</c> scores its means.</remarks>
internal interface IChannelModel
{
    /// <summary>The number of unknowns.</summary>
    int Length { get; }

    /// <summary>
    /// Zero after a prediction, or NaN if its unknowns describe no channel. Adding it to a loss makes that fail too.
    /// </summary>
    DeviceVector Fault { get; }

    /// <summary>Stores the mean frequency of each sorted row.</summary>
    void Predict(DeviceVector point, DeviceVector means);

    /// <summary>Stores the gradient of Σ slopes·means, at the point last predicted.</summary>
    void PullBack(DeviceVector slopes, DeviceVector gradient);
}
