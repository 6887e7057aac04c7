from livescore.cli import main

raise SystemExit(main())
