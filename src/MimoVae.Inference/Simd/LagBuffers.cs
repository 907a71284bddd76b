namespace MimoVae.Inference;

/// <summary>The weights and the working memory of <see cref="LagForms"/>.</summary>
internal sealed class LagBuffers
{
    /// <summary>aᴴRa, Re bᴴRa, Im bᴴRa and bᴴRb.</summary>
    public const int Forms = 4;

    /// <param name="ramp">The weight of each element in a ramp beam.</param>
    public LagBuffers(double[] ramp)
    {
        IsElement = new(1, ramp.Length, margin: FloatRows.Alignment);
        Ramp = new(1, ramp.Length);
        Multiplicity = new(1, ramp.Length);
        Rise = new(1, ramp.Length);
        Coefficients = new(Forms, 2 * FloatRows.Pad(ramp.Length));
        for (int n = 0; n < ramp.Length; n++)
        {
            IsElement[0][n] = 1;
            Ramp[0][n] = (float)ramp[n];
            Multiplicity[0][n] = n == 0 ? 1 : 2;
            Rise[0][n] = (float)(ramp[n] - ramp[0]);
        }
    }

    /// <summary>1 for an element, and 0 for a whole vector beyond the last.</summary>
    public FloatRows IsElement { get; }

    public FloatRows Ramp { get; }

    /// <summary>Each lag but the first stands for its mirror image too.</summary>
    public FloatRows Multiplicity { get; }

    /// <summary>δ, the ramp's rise over each lag.</summary>
    public FloatRows Rise { get; }

    /// <summary>Each form's Fourier coefficients c: the N values of Re c, and right after them those of −Im c.</summary>
    public FloatRows Coefficients { get; }
}
