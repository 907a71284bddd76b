using System.Numerics;
using MathNet.Numerics;

namespace MimoVae.IO;

/// <summary>Runs one element's samples through a stage. The outputs do not depend on how the inputs are cut into blocks.</summary>
internal sealed class Decimator(FilterStage stage)
{
    private int _phase;
    private Complex _rotation = Complex.One;

    /// <summary>The inputs from the start of the next output's window.</summary>
    public SampleQueue Input { get; } = new();

    /// <summary>Makes every output that the inputs so far allow.</summary>
    public void Run(SampleQueue output)
    {
        ReadOnlySpan<Complex32> inputs = Input.Samples;
        (int wholeStep, int phaseStep) = Math.DivRem(stage.Step, stage.Phases);
        int start = 0;
        foreach (ref Complex32 sample in output.Extend((int)stage.CountOutputs(inputs.Length, _phase)))
        {
            sample = (Complex32)(stage.Apply(inputs[start..], _phase) * _rotation);
            _rotation *= stage.Rotation;
            start += wholeStep;
            _phase += phaseStep;
            if (_phase >= stage.Phases)
            {
                _phase -= stage.Phases;
                start++;
            }
        }

        Input.Remove(start);
    }

    /// <summary>Forgets the inputs so far, since the next do not follow them.</summary>
    public void Restart()
    {
        Input.Clear();
        _phase = 0;
        _rotation = Complex.One;
    }
}
