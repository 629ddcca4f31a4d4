namespace Qpt.Forward;

/// <summary>The mean of each row, as a function of real unknowns.</summary>
/// <remarks>A model knows nothing of the measured values. An <c>ILikelihood</c> scores its means.</remarks>
internal interface IExperimentModel
{
    /// <summary>The number of unknowns.</summary>
    int Length { get; }

    int Rows { get; }

    /// <summary>
    /// Zero after a prediction, or NaN if its unknowns describe no channel. Adding it to a loss makes that fail too.
    /// </summary>
    DeviceVector Fault { get; }

    /// <summary>Stores the mean frequency of each sorted row.</summary>
    void Predict(DeviceVector point, DeviceVector means);

    /// <summary>Stores the gradient of Σ slopes·means, at the point last predicted.</summary>
    void PullBack(DeviceVector slopes, DeviceVector gradient);
}
