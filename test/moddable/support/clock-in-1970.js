/** Preloaded, so that the engine's clock reads as on a board, where nothing ever sets it. */

Date.now = () => 5000;
