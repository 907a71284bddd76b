using MimoVae.Channels;
using MimoVae.Models;

namespace MimoVae.Training;

/// <summary>One prepared capture.</summary>
/// <param name="Input">What the encoder reads.</param>
/// <param name="Labels">The pseudo-labels, or for a rival that is trained with labels the true directions.</param>
/// <param name="Truth">The truth, for such a rival alone.</param>
internal sealed record TrainingExample(LevelledCapture Input, Direction[] Labels, SimulatedCapture? Truth)
{
    public int Users => Labels.Length;

    /// <summary>
    /// The loss at the labels with closed-form gains. Losses are reported relative to it, which removes the capture's
    /// own noise from them.
    /// </summary>
    public float Baseline { get; set; }
}
