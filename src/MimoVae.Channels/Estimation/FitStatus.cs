namespace MimoVae.Channels;

/// <summary>What an estimator knows about how well its answer explains a capture.</summary>
public enum FitStatus
{
    /// <summary>The method gave an answer and has no test of it.</summary>
    Unchecked = 0,

    /// <summary>Every user explains part of the capture, and what is left looks like noise.</summary>
    Fits = 1,

    /// <summary>The model does not explain the capture: a source is left over, a user explains nothing, or an element is faulty.</summary>
    PoorFit = 2,

    /// <summary>The method found fewer users than it was asked for. The estimate lists those that it found.</summary>
    Unresolved = 3,
}
