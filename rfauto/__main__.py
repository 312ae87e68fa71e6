from rfauto.cli import main

main()
